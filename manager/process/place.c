#include "manager/process/place.h"

#pragma weak zx_object_get_property /* the harness has none, and runs no interpreter */

enum {
    MAX_LINK_MAP = 1024,
    MAX_MODULE_NAME = 128,
    ASSUMED_MODULE_SIZE = 1 << 30, /* of one whose file is not at hand */
    DEBUG_RECORD_LINK_MAP = 8      /* an offset in ELF's r_debug */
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

static void name_function(struct place *place)
{
    size_t size = place->size_without_function;
    if (place->function.name.size)
        bootpkg_format(place->text + size, sizeof place->text - size, " in %.*s",
                       SPAN(place->function.name));
}

static bool try_module(struct place *place, const char *folder, struct placed_module module,
                       zx_vaddr_t address)
{
    uint64_t offset = address - module.base;
    *place = (struct place){.base = module.base};
    bool has_file = elf_open(module.file, &place->elf, NULL) == BOOTPKG_OK;
    if (offset >= (has_file ? elf_memory_size(&place->elf) : ASSUMED_MODULE_SIZE))
        return false;
    place->function = elf_function_at(&place->elf, offset);
    place->size_without_function = bootpkg_format(place->text, sizeof place->text, "%s%.*s+0x%lx",
                                                  folder, SPAN(module.name), offset);
    name_function(place);
    return true;
}

void prefer_name(struct place *place, struct bootpkg_span name)
{
    struct elf_symbol symbol;
    if (!name.size || !elf_find_symbol(&place->elf, name, &symbol))
        return;
    if (symbol.value == place->function.address) {
        place->function.name = name;
        name_function(place);
    }
}

static bool find_link_map(zx_handle_t process, zx_vaddr_t *first)
{
    zx_vaddr_t record;
    if (!zx_object_get_property)
        return false;
    zx_status_t status = VIA_GOT(zx_object_get_property)(process, ZX_PROP_PROCESS_DEBUG_ADDR,
                                                         &record, sizeof record);
    if (status != ZX_OK)
        return false;
    return read_memory(process, record + DEBUG_RECORD_LINK_MAP, first, sizeof *first);
}

/* The module that starts nearest below the address; zeros if there is none. */
static struct link_map nearest_in_link_map(zx_handle_t process, zx_vaddr_t address)
{
    struct link_map each = {0}, nearest = {0};
    if (!find_link_map(process, &each.next))
        return nearest;
    for (int i = 0; i < MAX_LINK_MAP && read_memory(process, each.next, &each, sizeof each); i++)
        if (each.base <= address && each.base > nearest.base)
            nearest = each;
    return nearest;
}

/* A byte at a time, since the page after its end may not be mapped. */
static struct bootpkg_span read_name(zx_handle_t process, zx_vaddr_t address,
                                     char name[MAX_MODULE_NAME])
{
    size_t size = 0;
    for (; size < MAX_MODULE_NAME; size++)
        if (!read_memory(process, address + size, &name[size], 1) || !name[size])
            break;
    return span_of(name, size);
}

static bool read_library(const struct bootpkg_node *root, struct bootpkg_span name,
                         struct bootpkg_span *bytes)
{
    struct bootpkg_node file;
    if (find_library(root, name, &file, NULL) != BOOTPKG_OK)
        return false;
    return bootpkg_read(&file, bytes, NULL) == BOOTPKG_OK;
}

static bool try_link_map(struct place *place, zx_handle_t process, const struct layout *layout,
                         zx_vaddr_t address)
{
    struct link_map found = nearest_in_link_map(process, address);
    if (!found.base)
        return false;
    char name[MAX_MODULE_NAME];
    struct placed_module module = {.name = read_name(process, found.name, name),
                                   .base = found.base};
    bool is_image_open = layout->module_count;
    const char *folder = "";
    if (!module.name.size) {
        /* The program itself has no name in the list. */
        module.name = layout->path;
        module.file = is_image_open ? layout->file : NO_SPAN;
    } else if (is_image_open && read_library(&layout->root, module.name, &module.file)) {
        folder = "lib/";
    }
    return try_module(place, folder, module, address);
}

bool find_place(zx_handle_t process, const struct layout *layout, zx_vaddr_t address,
                struct place *place)
{
    bool is_interpreted = layout->kind == PROGRAM_INTERPRETED;
    for (size_t i = 0; i < layout->module_count; i++) {
        bool is_program = i == 0 && !is_interpreted;
        bool is_vdso = i == layout->module_count - 1;
        const char *folder = is_program || is_vdso ? "" : "lib/";
        if (try_module(place, folder, layout->modules[i], address))
            return true;
    }
    if (is_interpreted && try_link_map(place, process, layout, address))
        return true;
    *place = (struct place){0};
    return false;
}
