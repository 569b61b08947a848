#include "manager/process/map.h"
#include "linker/loadable.h"
#include "linker/requests.h"

#define READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)
#define CAN_MAP_DATA (ZX_VM_CAN_MAP_SPECIFIC | ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE)

enum {
    STACK_GUARD_SIZE = 1 << 20
};

/* Where a module is being mapped. */
struct mapping {
    struct module *module;
    zx_handle_t file, vmar, own_vmar;
    uint64_t shift; /* of the module in its VMAR */
};

static uint64_t page_start(uint64_t address)
{
    return address - address % PAGE_BYTES;
}

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most)
{
    return value < least ? least : min_size(value, most);
}

/* The linker writes through a view of its own, so what is constant after linking starts so. */
static enum bootpkg_status map_writable_pages(const struct mapping *mapping, zx_handle_t copy,
                                              uint64_t start, uint64_t end,
                                              struct bootpkg_error *error)
{
    struct elf_segment relro = {0};
    if (mapping->own_vmar)
        relro = elf_segment_of_type(&mapping->module->elf, SEGMENT_RELRO);
    uint64_t relro_start = clamp(page_start(relro.address), start, end);
    uint64_t relro_end = clamp(page_start(relro.address + relro.memory_size), relro_start, end);
    const struct {
        uint64_t start, end;
        zx_vm_option_t permissions;
    } parts[] = {{start, relro_start, READ_WRITE},
                 {relro_start, relro_end, ZX_VM_PERM_READ},
                 {relro_end, end, READ_WRITE}};
    zx_vaddr_t address;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i].start < parts[i].end)
            TRY_CALL(error, zx_vmar_map, mapping->vmar, ZX_VM_SPECIFIC | parts[i].permissions,
                     mapping->shift + parts[i].start, copy, parts[i].start - start,
                     parts[i].end - parts[i].start, &address);
    return BOOTPKG_OK;
}

static enum bootpkg_status map_copy(const struct mapping *mapping, zx_handle_t copy,
                                    const struct elf_segment *segment, struct bootpkg_error *error)
{
    struct module *module = mapping->module;
    uint64_t lead = segment->address % PAGE_BYTES, start = segment->address - lead;
    uint64_t size = round_up(lead + segment->memory_size, PAGE_BYTES);
    zx_vaddr_t address;
    TRY_CALL(error, zx_vmo_write, copy, segment->contents.data, lead, segment->contents.size);
    TRY(map_writable_pages(mapping, copy, start, start + size, error));
    if (!mapping->own_vmar)
        return BOOTPKG_OK;
    TRY_CALL(error, zx_vmar_map, mapping->own_vmar, READ_WRITE, 0, copy, 0, size, &address);
    module->writable[module->writable_count++] =
        (struct writable_segment){.address = segment->address,
                                  .size = segment->memory_size,
                                  .bytes = (uint8_t *)address + lead};
    return BOOTPKG_OK;
}

/* A writable segment is a copy and not a child, since children slow their parent down. */
static enum bootpkg_status map_segment(const struct mapping *mapping,
                                       const struct elf_segment *segment,
                                       struct bootpkg_error *error)
{
    uint64_t lead = segment->address % PAGE_BYTES;
    uint64_t size = round_up(lead + segment->memory_size, PAGE_BYTES);
    if (is_writable(segment)) {
        zx_handle_t copy;
        TRY_CALL(error, zx_vmo_create, size, 0, &copy);
        enum bootpkg_status status = map_copy(mapping, copy, segment, error);
        zx_handle_close(copy);
        return status;
    }
    zx_vaddr_t address;
    zx_vm_option_t options = ZX_VM_SPECIFIC | ZX_VM_PERM_READ;
    if (segment->flags & SEGMENT_EXECUTE)
        options |= ZX_VM_PERM_EXECUTE;
    TRY_CALL(error, zx_vmar_map, mapping->vmar, options, mapping->shift + segment->address - lead,
             mapping->file, segment->offset - lead, size, &address);
    return BOOTPKG_OK;
}

enum bootpkg_status map_module(zx_handle_t root_vmar, zx_handle_t file, zx_handle_t own_vmar,
                               struct module *module, zx_handle_t *vmar,
                               struct bootpkg_error *error)
{
    uint64_t alignment = alignment_for(&module->elf);
    zx_vaddr_t vmar_base;
    TRY_CALL(error, zx_vmar_allocate, root_vmar, CAN_MAP_DATA | ZX_VM_CAN_MAP_EXECUTE, 0,
             elf_memory_size(&module->elf) + alignment - PAGE_BYTES, vmar, &vmar_base);
    module->base = round_up(vmar_base, alignment);
    const struct mapping mapping = {module, file, *vmar, own_vmar, module->base - vmar_base};
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(&module->elf, i, &segment); i++)
        if (is_mapped(&segment))
            TRY(map_segment(&mapping, &segment, error));
    return BOOTPKG_OK;
}

void unmap_own_views(zx_handle_t own_vmar, const struct module *module)
{
    for (size_t i = 0; i < module->writable_count; i++) {
        uint64_t lead = module->writable[i].address % PAGE_BYTES;
        zx_vmar_unmap(own_vmar, (zx_vaddr_t)module->writable[i].bytes - lead,
                      round_up(lead + module->writable[i].size, PAGE_BYTES));
    }
}

enum bootpkg_status map_stack(zx_handle_t root_vmar, size_t size, zx_handle_t *vmo,
                              zx_vaddr_t *base, struct bootpkg_error *error)
{
    zx_handle_t vmar;
    TRY_CALL(error, zx_vmo_create, size, 0, vmo);
    TRY_CALL(error, zx_vmar_allocate, root_vmar, CAN_MAP_DATA, 0, STACK_GUARD_SIZE + size, &vmar,
             base);
    zx_status_t status =
        zx_vmar_map(vmar, ZX_VM_SPECIFIC | READ_WRITE, STACK_GUARD_SIZE, *vmo, 0, size, base);
    zx_handle_close(vmar);
    return from_zircon(status, "zx_vmar_map", error);
}
