/* VMOs, and their mappings. */
#include "qemu/kernel/object.h"

static uint64_t vmo_size(const struct vmo *vmo)
{
    return round_up(vmo->stream_size, PAGE_BYTES);
}

static bool vmo_covers(const struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return offset <= vmo_size(vmo) && size <= vmo_size(vmo) - offset;
}

static void destroy_vmo(struct object *object)
{
    struct vmo *vmo = (struct vmo *)object;
    if (vmo->parent)
        drop_object(&vmo->parent->object);
    else if (vmo->bytes)
        release(vmo->bytes, vmo->stream_size);
}

struct vmo *new_vmo(uint64_t size)
{
    struct vmo *vmo = new_object(sizeof *vmo, destroy_vmo);
    if (vmo && !(vmo->bytes = allocate(vmo->stream_size = size))) {
        drop_object(&vmo->object);
        return NULL;
    }
    return vmo;
}

static zx_status_t find_vmo(uint64_t value, zx_rights_t rights, struct vmo **vmo)
{
    struct handle *handle;
    CHECK(find_handle(value, TYPE_VMO, rights, &handle));
    *vmo = (struct vmo *)handle->object;
    return ZX_OK;
}

zx_status_t sys_zx_vmo_create(const uint64_t *args)
{
    if (args[1])
        return ZX_ERR_INVALID_ARGS;
    return give_handle((struct handle){(struct object *)new_vmo(args[0]), TYPE_VMO, VMO_RIGHTS, 0},
                       args[2]);
}

/* A child that can be written, or that reaches past its parent, is a copy. */
zx_status_t sys_zx_vmo_create_child(const uint64_t *args)
{
    uint64_t kind = args[1] & ~(uint64_t)ZX_VMO_CHILD_NO_WRITE, offset = args[2], size = args[3];
    bool is_writable = !(args[1] & ZX_VMO_CHILD_NO_WRITE);
    struct handle *handle;
    CHECK(find_handle(args[0], TYPE_VMO, ZX_RIGHT_READ | ZX_RIGHT_DUPLICATE, &handle));
    if (offset % PAGE_BYTES ||
        (kind != ZX_VMO_CHILD_SNAPSHOT && kind != ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE))
        return ZX_ERR_INVALID_ARGS;

    struct vmo *parent = (struct vmo *)handle->object;
    struct bootpkg_span source = span_after(span_of(parent->bytes, vmo_size(parent)), offset);
    bool is_shared =
        !is_writable && kind != ZX_VMO_CHILD_SNAPSHOT && vmo_covers(parent, offset, size);
    struct vmo *child = is_shared ? new_object(sizeof *child, destroy_vmo) : new_vmo(size);
    if (child && is_shared) {
        *child = (struct vmo){child->object, parent->bytes + offset, size, parent};
        parent->object.references++;
    } else if (child) {
        memcpy(child->bytes, source.data, min_size(source.size, vmo_size(child)));
    }
    zx_rights_t rights = handle->rights | ZX_RIGHT_GET_PROPERTY | ZX_RIGHT_SET_PROPERTY;
    rights = is_writable ? (rights | ZX_RIGHT_WRITE) & ~ZX_RIGHT_EXECUTE : rights & ~ZX_RIGHT_WRITE;
    return give_handle((struct handle){(struct object *)child, TYPE_VMO, rights, 0}, args[4]);
}

zx_status_t sys_zx_vmo_read(const uint64_t *args)
{
    struct vmo *vmo;
    CHECK(find_vmo(args[0], ZX_RIGHT_READ, &vmo));
    return vmo_covers(vmo, args[2], args[3]) ? copy_to_user(args[1], vmo->bytes + args[2], args[3])
                                             : ZX_ERR_OUT_OF_RANGE;
}

zx_status_t sys_zx_vmo_write(const uint64_t *args)
{
    struct vmo *vmo;
    CHECK(find_vmo(args[0], ZX_RIGHT_WRITE, &vmo));
    if (!vmo_covers(vmo, args[2], args[3]))
        return ZX_ERR_OUT_OF_RANGE;
    if (!user_may(args[1], args[3], 0))
        return ZX_ERR_INVALID_ARGS;
    memmove(vmo->bytes + args[2], (const void *)args[1], args[3]);
    return ZX_OK;
}

zx_status_t sys_zx_vmo_get_size(const uint64_t *args)
{
    struct vmo *vmo;
    CHECK(find_vmo(args[0], 0, &vmo));
    return copy_to_user(args[1], &(uint64_t){vmo_size(vmo)}, sizeof(uint64_t));
}

zx_status_t sys_zx_vmo_get_stream_size(const uint64_t *args)
{
    struct vmo *vmo;
    CHECK(find_vmo(args[0], 0, &vmo));
    return copy_to_user(args[1], &vmo->stream_size, sizeof vmo->stream_size);
}

/* There are no resources. The manager alone has what Zircon calls the ambient-exec policy. */
zx_status_t sys_zx_vmo_replace_as_executable(const uint64_t *args)
{
    struct handle *found;
    CHECK(find_handle(args[0], TYPE_VMO, 0, &found));
    struct handle handle = remove_handle(found);
    handle.rights |= ZX_RIGHT_EXECUTE;
    if (current == manager && !args[1])
        return give_handle(handle, args[2]);
    drop_object(handle.object);
    return args[1] ? ZX_ERR_BAD_HANDLE : ZX_ERR_ACCESS_DENIED;
}

static struct mapping *find_overlap(struct process *process, uint64_t start, uint64_t end)
{
    for (struct mapping *mapping = process->mappings; mapping < process->mappings + MAX_MAPPINGS;
         mapping++)
        if (mapping->vmo && mapping->start < end && start < mapping->end)
            return mapping;
    return NULL;
}

static bool add_mapping(struct process *process, struct mapping added)
{
    for (size_t i = 0; i < MAX_MAPPINGS; i++) {
        if (!process->mappings[i].vmo) {
            process->mappings[i] = added;
            added.vmo->object.references++;
            return true;
        }
    }
    return false;
}

static zx_status_t unmap(struct process *process, uint64_t start, uint64_t end)
{
    for (struct mapping *mapping; (mapping = find_overlap(process, start, end));) {
        if (mapping->end > end &&
            !add_mapping(process, (struct mapping){end, mapping->end, mapping->vmo}))
            return ZX_ERR_NO_MEMORY;
        for (uint64_t page = mapping->start > start ? mapping->start : start;
             page < min_size(end, mapping->end); page += PAGE_BYTES) {
            uint64_t *entry = page_entry(process->tables, page);
            if (entry)
                *entry = 0;
        }
        arch_use_tables(current ? current->tables : kernel_tables);
        mapping->end = start;
        if (mapping->start >= start) {
            drop_object(&mapping->vmo->object);
            mapping->vmo = NULL;
        }
    }
    return ZX_OK;
}

zx_status_t map_vmo(struct process *process, uint64_t *address, struct vmo *vmo, uint64_t offset,
                    uint64_t size, unsigned flags)
{
    if (!vmo_covers(vmo, offset, size))
        return ZX_ERR_BUFFER_TOO_SMALL;
    uint64_t start = *address ? *address : USER_BASE + USER_SIZE / 2,
             guard = *address ? 0 : PAGE_BYTES;
    size = round_up(size, PAGE_BYTES);
    for (struct mapping *other;
         (other = find_overlap(process, start - guard, start + size + guard));
         start = other->end + guard)
        if (*address)
            return ZX_ERR_ALREADY_EXISTS;
    if (start + size > USER_BASE + USER_SIZE)
        return *address ? ZX_ERR_INVALID_ARGS : ZX_ERR_NO_RESOURCES;
    if (!add_mapping(process, (struct mapping){start, start + size, vmo}))
        return ZX_ERR_NO_MEMORY;
    if (flags & PAGE_EXECUTE)
        arch_sync_code(vmo->bytes + offset, size);
    if (!map_pages(process->tables, start, (uintptr_t)vmo->bytes + offset, size,
                   flags | PAGE_USER)) {
        unmap(process, start, start + size);
        return ZX_ERR_NO_MEMORY;
    }
    *address = start;
    return ZX_OK;
}

static zx_status_t find_vmar(uint64_t value, struct process **process)
{
    struct handle *handle;
    CHECK(find_handle(value, TYPE_VMAR, 0, &handle));
    *process = (struct process *)handle->object;
    return (*process)->tables ? ZX_OK : ZX_ERR_BAD_STATE;
}

zx_status_t sys_zx_vmar_map(const uint64_t *args)
{
    uint64_t options = args[1], place = args[2], offset = args[4], size = args[5];
    bool writes = options & ZX_VM_PERM_WRITE, executes = options & ZX_VM_PERM_EXECUTE;
    struct process *process;
    struct vmo *vmo;
    CHECK(find_vmar(args[0], &process));
    CHECK(find_vmo(args[3],
                   ZX_RIGHT_MAP | ZX_RIGHT_READ | (writes ? ZX_RIGHT_WRITE : 0) |
                       (executes ? ZX_RIGHT_EXECUTE : 0),
                   &vmo));
    if (!size || (offset | place) % PAGE_BYTES || place >= USER_SIZE ||
        (place && !(options & ZX_VM_SPECIFIC)) || !user_may(args[6], sizeof place, PAGE_WRITE))
        return ZX_ERR_INVALID_ARGS;
    if ((options & ~(uint64_t)(ZX_VM_PERM_WRITE | ZX_VM_PERM_EXECUTE | ZX_VM_SPECIFIC |
                               ZX_VM_MAP_RANGE)) != ZX_VM_PERM_READ)
        return ZX_ERR_NOT_SUPPORTED;
    if (writes && executes) /* stricter than Zircon */
        return ZX_ERR_ACCESS_DENIED;
    uint64_t address = options & ZX_VM_SPECIFIC ? USER_BASE + place : 0;
    CHECK(map_vmo(process, &address, vmo, offset, size,
                  writes     ? PAGE_WRITE
                  : executes ? PAGE_EXECUTE
                             : 0));
    return copy_to_user(args[6], &address, sizeof address);
}

zx_status_t sys_zx_vmar_unmap(const uint64_t *args)
{
    uint64_t place = args[1] - USER_BASE, size = args[2];
    struct process *process;
    CHECK(find_vmar(args[0], &process));
    if (!size || (place | size) % PAGE_BYTES || place >= USER_SIZE || size > USER_SIZE - place)
        return ZX_ERR_INVALID_ARGS;
    return unmap(process, args[1], args[1] + size);
}
