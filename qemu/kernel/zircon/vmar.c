/* A process's address space: VMARs, and the mappings in them. */
#include "qemu/kernel/zircon/object.h"

#define FOR_EACH(range, process)                            \
    for (struct range_in_use * (range) = (process)->ranges; \
         (range) < (process)->ranges + MAX_MAPPINGS; (range)++)

static bool overlaps(const struct range_in_use *range, uint64_t start, uint64_t end)
{
    return range->start < end && start < range->end;
}

static const struct range_in_use *child_within(const struct part *vmar, uint64_t start,
                                               uint64_t end)
{
    FOR_EACH (range, vmar->process)
        if (range->depth == vmar->range.depth + 1 && overlaps(range, start, end))
            return range;
    return NULL;
}

static zx_status_t add_range(struct process *process, struct range_in_use added)
{
    FOR_EACH (range, process) {
        if (!range->end) {
            *range = added;
            hold_object(added.vmo);
            return ZX_OK;
        }
    }
    return ZX_ERR_NO_MEMORY;
}

/* A place that the kernel chooses has a free page on each side. */
static zx_status_t find_place(const struct part *vmar, uint64_t address, uint64_t size,
                              struct range_in_use *range)
{
    uint64_t start = address ? address : vmar->range.start, guard = address ? 0 : PAGE_BYTES;
    if (!size || size > vmar->range.end - start)
        return ZX_ERR_INVALID_ARGS;
    size = round_up(size, PAGE_BYTES);
    for (const struct range_in_use *other;
         (other = child_within(vmar, start - guard, start + size + guard));
         start = other->end + guard)
        if (address)
            return ZX_ERR_ALREADY_EXISTS;
    *range = (struct range_in_use){start, start + size, .depth = vmar->range.depth + 1};
    return range->end > vmar->range.end ? ZX_ERR_NO_RESOURCES : ZX_OK;
}

static struct part *new_vmar_over(struct process *process, struct range_in_use range)
{
    struct part *vmar = new_part(ZX_OBJ_TYPE_VMAR, process);
    if (!vmar)
        return NULL;
    range.vmar_koid = vmar->object.koid;
    vmar->range = range;
    if (add_range(process, range) == ZX_OK)
        return vmar;
    drop_object(vmar);
    return NULL;
}

struct part *new_root_vmar(struct process *process)
{
    return new_vmar_over(process,
                         (struct range_in_use){USER_BASE, USER_BASE + USER_SIZE, .depth = 1});
}

zx_status_t new_vmar(const struct part *parent, uint64_t address, uint64_t size, struct part **vmar)
{
    struct range_in_use range;
    CHECK(find_place(parent, address, size, &range));
    return (*vmar = new_vmar_over(parent->process, range)) ? ZX_OK : ZX_ERR_NO_MEMORY;
}

static void clear_pages(struct process *process, uint64_t start, uint64_t end)
{
    for (uint64_t page = start; page < end; page += PAGE_BYTES) {
        uint64_t *entry = page_entry(process->tables, page);
        if (entry)
            *entry = 0;
    }
}

/* Cut out of every range from `depth` down. */
static zx_status_t unmap(struct process *process, size_t depth, uint64_t start, uint64_t end)
{
    FOR_EACH (range, process) {
        if (range->depth < depth || !overlaps(range, start, end))
            continue;
        if (range->end > end)
            CHECK(add_range(
                process, (struct range_in_use){end, range->end, range->depth, .vmo = range->vmo}));
        if (range->vmo)
            clear_pages(process, range->start > start ? range->start : start,
                        min_size(end, range->end));
        arch_use_tables(current ? current->tables : kernel_tables);
        range->end = start;
        if (range->start >= start) {
            drop_object(range->vmo);
            *range = (struct range_in_use){0};
        }
    }
    return ZX_OK;
}

zx_status_t map_vmo(const struct part *vmar, uint64_t *address, struct vmo *vmo, uint64_t offset,
                    uint64_t size, unsigned flags)
{
    struct range_in_use range;
    if (offset > vmo_size(vmo) || size > vmo_size(vmo) - offset)
        return ZX_ERR_BUFFER_TOO_SMALL;
    CHECK(find_place(vmar, *address, size, &range));
    range.vmo = vmo;
    CHECK(add_range(vmar->process, range));
    if (flags & PAGE_EXECUTE)
        arch_sync_code(vmo->bytes + offset, size);
    if (!map_pages(vmar->process->tables, range.start, (uintptr_t)vmo->bytes + offset, size,
                   flags | PAGE_USER)) {
        unmap(vmar->process, range.depth, range.start, range.end);
        return ZX_ERR_NO_MEMORY;
    }
    *address = range.start;
    return ZX_OK;
}

static zx_status_t find_vmar(zx_handle_t value, zx_rights_t rights, const struct part **vmar)
{
    FIND(*vmar, value, ZX_OBJ_TYPE_VMAR, rights);
    FOR_EACH (range, (*vmar)->process)
        if (range->vmar_koid == (*vmar)->object.koid && (*vmar)->process->tables)
            return ZX_OK;
    return ZX_ERR_BAD_STATE;
}

#define CAN_MAP_ANY (ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE | ZX_VM_CAN_MAP_EXECUTE)

static zx_rights_t rights_to_map(zx_vm_option_t options)
{
    return (options & ZX_VM_PERM_READ ? ZX_RIGHT_READ : 0) |
           (options & ZX_VM_PERM_WRITE ? ZX_RIGHT_WRITE : 0) |
           (options & ZX_VM_PERM_EXECUTE ? ZX_RIGHT_EXECUTE : 0);
}

static zx_rights_t rights_to_allocate(zx_vm_option_t options)
{
    return (options & ZX_VM_CAN_MAP_READ ? ZX_RIGHT_READ : 0) |
           (options & ZX_VM_CAN_MAP_WRITE ? ZX_RIGHT_WRITE : 0) |
           (options & ZX_VM_CAN_MAP_EXECUTE ? ZX_RIGHT_EXECUTE : 0);
}

static zx_status_t read_page_flags(zx_vm_option_t options, unsigned *flags)
{
    switch (options & ~(ZX_VM_SPECIFIC | ZX_VM_MAP_RANGE)) {
    case ZX_VM_PERM_READ:
        *flags = 0;
        return ZX_OK;
    case ZX_VM_PERM_READ | ZX_VM_PERM_WRITE:
        *flags = PAGE_WRITE;
        return ZX_OK;
    case ZX_VM_PERM_READ | ZX_VM_PERM_EXECUTE:
        *flags = PAGE_EXECUTE;
        return ZX_OK;
    default:
        return ZX_ERR_NOT_SUPPORTED;
    }
}

/* Turn the options and offset of a call into an address, or 0 for any. */
static zx_status_t read_place(const struct part *vmar, zx_vm_option_t options, size_t offset,
                              uint64_t *address)
{
    *address = 0;
    if (!(options & ZX_VM_SPECIFIC))
        return offset ? ZX_ERR_INVALID_ARGS : ZX_OK;
    if (offset % PAGE_BYTES || offset >= vmar->range.end - vmar->range.start)
        return ZX_ERR_INVALID_ARGS;
    *address = vmar->range.start + offset;
    return ZX_OK;
}

zx_status_t sys_zx_vmar_allocate(zx_handle_t handle, zx_vm_option_t options, size_t offset,
                                 size_t size, user_address out, user_address address_out)
{
    const zx_vm_option_t known = ZX_VM_SPECIFIC | ZX_VM_CAN_MAP_SPECIFIC | CAN_MAP_ANY;
    zx_rights_t rights = rights_to_allocate(options);
    const struct part *parent;
    struct part *vmar;
    uint64_t address;
    CHECK(find_vmar(handle, rights, &parent));
    CHECK(read_place(parent, options, offset, &address));
    if (options & ~known || !user_may_write(address_out, sizeof address))
        return ZX_ERR_INVALID_ARGS;
    CHECK(new_vmar(parent, address, size, &vmar));
    copy_to_user(address_out, &vmar->range.start, sizeof address);
    struct handle child = new_handle(vmar);
    child.rights = (child.rights & ~rights_to_allocate(CAN_MAP_ANY)) | rights;
    return give_handle(child, out);
}

zx_status_t sys_zx_vmar_map(zx_handle_t handle, zx_vm_option_t options, size_t vmar_offset,
                            zx_handle_t vmo_handle, uint64_t vmo_offset, size_t size,
                            user_address address_out)
{
    uint64_t address;
    unsigned flags;
    const struct part *vmar;
    struct vmo *vmo;
    CHECK(find_vmar(handle, rights_to_map(options), &vmar));
    FIND(vmo, vmo_handle, ZX_OBJ_TYPE_VMO, ZX_RIGHT_MAP | rights_to_map(options));
    CHECK(read_place(vmar, options, vmar_offset, &address));
    if (vmo_offset % PAGE_BYTES || !user_may_write(address_out, sizeof address))
        return ZX_ERR_INVALID_ARGS;
    CHECK(read_page_flags(options, &flags));
    CHECK(map_vmo(vmar, &address, vmo, vmo_offset, size, flags));
    return copy_to_user(address_out, &address, sizeof address);
}

zx_status_t sys_zx_vmar_unmap(zx_handle_t handle, zx_vaddr_t start, size_t size)
{
    const struct part *vmar;
    CHECK(find_vmar(handle, 0, &vmar));
    if (!size || start % PAGE_BYTES)
        return ZX_ERR_INVALID_ARGS;
    if (start < vmar->range.start || start >= vmar->range.end || size > vmar->range.end - start)
        return ZX_ERR_INVALID_ARGS;
    uint64_t end = start + round_up(size, PAGE_BYTES);
    FOR_EACH (range, vmar->process) {
        bool is_inner_vmar = range->vmar_koid && range->depth > vmar->range.depth;
        bool is_cut = overlaps(range, start, end) && (range->start < start || range->end > end);
        if (is_inner_vmar && is_cut)
            return ZX_ERR_INVALID_ARGS; /* a VMAR goes whole, or not at all */
    }
    return unmap(vmar->process, vmar->range.depth + 1, start, end);
}

zx_status_t sys_zx_vmar_destroy(zx_handle_t handle)
{
    const struct part *vmar;
    CHECK(find_vmar(handle, 0, &vmar));
    return unmap(vmar->process, vmar->range.depth, vmar->range.start, vmar->range.end);
}
