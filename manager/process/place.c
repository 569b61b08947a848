#include "manager/process/place.h"

#pragma weak zx_object_get_property /* the harness has none, and runs no interpreter */

enum {
    MAX_LINK_MAP = 1024,
    MAX_OFFSET = 1 << 30
};

/* The list that a dynamic linker keeps for debuggers. */
struct link_map {
    uint64_t base, name, dynamic, next;
};

bool read_memory(zx_handle_t process, zx_vaddr_t address, void *bytes, size_t size)
{
    size_t read = 0;
    return zx_process_read_memory(process, address, bytes, size, &read) == ZX_OK && read == size;
}

static bool try_module(struct place *place, const char *folder, struct placed_module module,
                       zx_vaddr_t address)
{
    uint64_t offset = address - module.base;
    *place = (struct place){.base = module.base};
    bool has_file = elf_open(module.file, &place->elf, NULL) == BOOTPKG_OK;
    if (offset >= (has_file ? elf_memory_size(&place->elf) : MAX_OFFSET))
        return false;
    place->function = elf_function_at(&place->elf, offset);
    bootpkg_format(place->text, sizeof place->text, "%s%.*s+0x%lx%s%.*s", folder, SPAN(module.name),
                   offset, place->function.name.size ? " in " : "", SPAN(place->function.name));
    return true;
}

/* The module that starts nearest below the address; zeros if there is none. */
static struct link_map nearest_in_link_map(zx_handle_t process, zx_vaddr_t address)
{
    struct link_map each = {0}, nearest = {0};
    uint64_t record;
    if (!zx_object_get_property ||
        VIA_GOT(zx_object_get_property)(process, ZX_PROP_PROCESS_DEBUG_ADDR, &record,
                                        sizeof record) != ZX_OK ||
        !read_memory(process, record + sizeof record, &each.next, sizeof each.next))
        return nearest;
    for (int i = 0; i < MAX_LINK_MAP && read_memory(process, each.next, &each, sizeof each); i++)
        if (each.base <= address && each.base > nearest.base)
            nearest = each;
    return nearest;
}

static bool try_link_map(struct place *place, zx_handle_t process, const struct layout *layout,
                         zx_vaddr_t address)
{
    struct link_map found = nearest_in_link_map(process, address);
    char name[128];
    struct placed_module module = {span_of(name, 0), NO_SPAN, found.base, 0};
    struct bootpkg_node file;
    if (!found.base)
        return false;
    while (module.name.size < sizeof name &&
           read_memory(process, found.name + module.name.size, &name[module.name.size], 1) &&
           name[module.name.size])
        module.name.size++;
    if (!module.name.size) {
        module.name = layout->path;
        module.file = layout->module_count ? layout->file : NO_SPAN;
        return try_module(place, "", module, address);
    }
    if (!layout->module_count ||
        find_library(&layout->root, module.name, &file, NULL) != BOOTPKG_OK ||
        bootpkg_read(&file, &module.file, NULL) != BOOTPKG_OK)
        return try_module(place, "", module, address);
    return try_module(place, "lib/", module, address);
}

bool find_place(zx_handle_t process, const struct layout *layout, zx_vaddr_t address,
                struct place *place)
{
    bool is_interpreted = layout->kind == PROGRAM_INTERPRETED;
    for (size_t i = 0; i < layout->module_count; i++) {
        bool is_in_lib = (i || is_interpreted) && i + 1 < layout->module_count;
        if (try_module(place, is_in_lib ? "lib/" : "", layout->modules[i], address))
            return true;
    }
    if (is_interpreted && try_link_map(place, process, layout, address))
        return true;
    *place = (struct place){0};
    return false;
}
