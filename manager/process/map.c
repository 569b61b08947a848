#include "manager/process/map.h"
#include "linker/loadable.h"

#define READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)
#define CAN_MAP_DATA (ZX_VM_CAN_MAP_SPECIFIC | ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE)

enum {
    STACK_GUARD_SIZE = 1 << 20
};

static enum bootpkg_status map_copy(zx_handle_t vmar, zx_handle_t copy, zx_handle_t own_vmar,
                                    const struct elf_segment *segment, struct module *module,
                                    struct bootpkg_error *error)
{
    uint64_t lead = segment->address % PAGE_BYTES;
    uint64_t size = lead + segment->memory_size;
    zx_vaddr_t address;
    TRY_CALL(error, zx_vmo_write, copy, segment->contents.data, lead, segment->contents.size);
    TRY_CALL(error, zx_vmar_map, vmar, ZX_VM_SPECIFIC | READ_WRITE, segment->address - lead, copy,
             0, size, &address);
    if (!own_vmar)
        return BOOTPKG_OK;
    TRY_CALL(error, zx_vmar_map, own_vmar, READ_WRITE, 0, copy, 0, size, &address);
    module->writable[module->writable_count++] =
        (struct writable_segment){.address = segment->address,
                                  .size = segment->memory_size,
                                  .bytes = (uint8_t *)address + lead};
    return BOOTPKG_OK;
}

/* A writable segment is a copy and not a child, since children slow their parent down. */
static enum bootpkg_status map_segment(zx_handle_t vmar, zx_handle_t file, zx_handle_t own_vmar,
                                       const struct elf_segment *segment, struct module *module,
                                       struct bootpkg_error *error)
{
    uint64_t lead = segment->address % PAGE_BYTES;
    uint64_t size = round_up(lead + segment->memory_size, PAGE_BYTES);
    if (is_writable(segment)) {
        zx_handle_t copy;
        TRY_CALL(error, zx_vmo_create, size, 0, &copy);
        enum bootpkg_status status = map_copy(vmar, copy, own_vmar, segment, module, error);
        zx_handle_close(copy);
        return status;
    }
    zx_vaddr_t address;
    zx_vm_option_t options = ZX_VM_SPECIFIC | ZX_VM_PERM_READ;
    if (segment->flags & SEGMENT_EXECUTE)
        options |= ZX_VM_PERM_EXECUTE;
    TRY_CALL(error, zx_vmar_map, vmar, options, segment->address - lead, file,
             segment->offset - lead, size, &address);
    return BOOTPKG_OK;
}

enum bootpkg_status map_module(zx_handle_t root_vmar, zx_handle_t file, zx_handle_t own_vmar,
                               struct module *module, zx_handle_t *vmar,
                               struct bootpkg_error *error)
{
    struct elf_segment segment;
    TRY_CALL(error, zx_vmar_allocate, root_vmar, CAN_MAP_DATA | ZX_VM_CAN_MAP_EXECUTE, 0,
             elf_memory_size(&module->elf), vmar, &module->base);
    for (size_t i = 0; elf_segment(&module->elf, i, &segment); i++)
        if (is_mapped(&segment))
            TRY(map_segment(*vmar, file, own_vmar, &segment, module, error));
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
