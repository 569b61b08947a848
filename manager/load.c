/* Mapping a program, and the libraries that it needs from its own namespace's lib/ and nowhere
 * else. */
#include "linker/link.h"
#include "manager/manager.h"
#include "url/name.h"

#ifdef __x86_64__
#define OWN_MACHINE ELF_X64
#else
#define OWN_MACHINE ELF_ARM64
#endif

/* Each module has 4 GiB of addresses to itself, and may use the first of them. */
#define MODULE_SPACING (1ull << 32)
#define MODULE_LIMIT (1ull << 30)
enum {
    MAX_MODULES = 32
};

struct loader {
    const struct bootpkg_node *root;
    zx_handle_t vmar;
    size_t count;
    struct module modules[MAX_MODULES];
};

static enum bootpkg_status check_loadable(const struct elf *elf, struct bootpkg_error *error)
{
    if (elf->machine != OWN_MACHINE)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "it is for %s", elf_machine_name(elf->machine));
    if (elf->interpreter.data)
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "it needs the interpreter %.*s, and so real Zircon; try bootpkg.start=resolve",
                    SPAN(elf->interpreter));
    if (!elf->is_position_independent)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "it is not position-independent");
    return BOOTPKG_OK;
}

/* A private copy, which the linker can reach through a mapping of the manager's own. */
static zx_status_t map_copy(struct loader *loader, struct module *module,
                            const struct elf_segment *segment)
{
    uint64_t lead = segment->address % PAGE_BYTES, size = lead + segment->memory_size;
    zx_handle_t vmo = 0;
    zx_vaddr_t address;
    zx_status_t status = zx_vmo_create(size, 0, &vmo);
    if (status == ZX_OK)
        status =
            zx_vmar_map(loader->vmar, ZX_VM_SPECIFIC | ZX_VM_PERM_READ | ZX_VM_PERM_WRITE,
                        module->base - USER_BASE + segment->address - lead, vmo, 0, size, &address);
    if (status == ZX_OK)
        status =
            zx_vmar_map(own_vmar, ZX_VM_PERM_READ | ZX_VM_PERM_WRITE, 0, vmo, 0, size, &address);
    if (status == ZX_OK) {
        uint8_t *bytes =
            memcpy((uint8_t *)address + lead, segment->contents.data, segment->contents.size);
        module->writable[module->writable_count++] =
            (struct writable_segment){segment->address, segment->memory_size, bytes};
    }
    zx_handle_close(vmo);
    return status;
}

static enum bootpkg_status map_segment(struct loader *loader, struct module *module,
                                       const struct elf_segment *segment, zx_handle_t file,
                                       struct bootpkg_error *error)
{
    uint64_t lead = segment->address % PAGE_BYTES;
    bool writes = segment->flags & SEGMENT_WRITE, executes = segment->flags & SEGMENT_EXECUTE;
    if (writes && executes)
        return FAIL(error, BOOTPKG_ACCESS_DENIED, "a segment is both writable and executable");
    if (segment->address > MODULE_LIMIT || segment->memory_size > MODULE_LIMIT ||
        (writes && module->writable_count == MAX_WRITABLE_SEGMENTS))
        return FAIL(error, BOOTPKG_OVER_LIMIT,
                    "its segments are too large, or too many are writable");
    if (segment->contents.size > segment->memory_size ||
        (!writes &&
         (segment->contents.size != segment->memory_size || segment->offset % PAGE_BYTES != lead)))
        return FAIL(error, BOOTPKG_MALFORMED, "a segment's size or alignment is invalid");

    zx_vaddr_t address;
    zx_status_t status =
        writes ? map_copy(loader, module, segment)
               : zx_vmar_map(loader->vmar,
                             ZX_VM_SPECIFIC | ZX_VM_PERM_READ | (executes ? ZX_VM_PERM_EXECUTE : 0),
                             module->base - USER_BASE + segment->address - lead, file,
                             segment->offset - lead, lead + segment->memory_size, &address);
    return status == ZX_ERR_ALREADY_EXISTS
               ? FAIL(error, BOOTPKG_MALFORMED, "two segments share a page")
               : from_zircon(status, error);
}

static enum bootpkg_status map_module(struct loader *loader, struct module *module,
                                      const struct bootpkg_node *file, struct bootpkg_error *error)
{
    struct bootpkg_span bytes;
    struct elf_segment segment;
    zx_handle_t vmo;
    TRY(bootpkg_read(file, &bytes, error));
    TRY(elf_open(bytes, &module->elf, error));
    TRY(check_loadable(&module->elf, error));
    TRY(bootpkg_vmo_get(file, true, &vmo, error));
    enum bootpkg_status status = BOOTPKG_OK;
    for (size_t i = 0; status == BOOTPKG_OK && elf_segment(&module->elf, i, &segment); i++) {
        if (segment.type == SEGMENT_TLS)
            status = FAIL(error, BOOTPKG_UNSUPPORTED, "thread-local storage is not supported");
        else if (segment.type == SEGMENT_LOAD && segment.memory_size)
            status = map_segment(loader, module, &segment, vmo, error);
    }
    zx_handle_close(vmo);
    return status;
}

static enum bootpkg_status add_module(struct loader *loader, struct bootpkg_span name,
                                      struct bootpkg_span path, struct bootpkg_error *error)
{
    struct bootpkg_node file;
    if (loader->count == MAX_MODULES)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it needs over %d libraries", MAX_MODULES - 1);
    TRY(bootpkg_lookup(loader->root, path, BOOTPKG_LOOKUP_FILE | BOOTPKG_LOOKUP_EXECUTE, &file,
                       error));
    struct module *module = &loader->modules[loader->count++];
    *module = (struct module){.name = name, .base = USER_BASE + loader->count * MODULE_SPACING};

    uint64_t hashed_before = bootpkg_get_counts(resolver).blobs_hashed;
    enum bootpkg_status status = map_module(loader, module, &file, error);
    if (status != BOOTPKG_OK)
        return BLAME(error, status, "%.*s", SPAN(path));
    print("manager:   loaded %.*s (%s)", SPAN(path),
          bootpkg_get_counts(resolver).blobs_hashed > hashed_before ? "hashed now"
                                                                    : "no hashing needed");
    return BOOTPKG_OK;
}

static enum bootpkg_status add_library(struct loader *loader, struct bootpkg_span name,
                                       struct bootpkg_error *error)
{
    char path[sizeof "lib/" + MAX_PATH_SIZE] = "lib/";
    for (size_t i = 1; i < loader->count; i++)
        if (span_equal(loader->modules[i].name, name))
            return BOOTPKG_OK;
    memcpy(path + 4, name.data, name.size);
    enum bootpkg_status status = add_module(loader, name, span_of(path, 4 + name.size), error);
    return status == BOOTPKG_NOT_FOUND
               ? FAIL(error, status, "the library %.*s is not in the component's own lib/",
                      SPAN(name))
               : status;
}

static enum bootpkg_status load_and_link(struct loader *loader, struct bootpkg_span binary,
                                         struct bootpkg_error *error)
{
    TRY(add_module(loader, binary, binary, error));
    if (loader->modules[0].elf.entry >= MODULE_LIMIT)
        return FAIL(error, BOOTPKG_MALFORMED, "%.*s: the entry point is out of bounds",
                    SPAN(binary));
    for (size_t i = 0; i < loader->count; i++) {
        const struct elf *elf = &loader->modules[i].elf;
        for (struct bootpkg_span cursor = elf->dynamic, name; elf_next_needed(elf, &cursor, &name);)
            TRY(add_library(loader, name, error));
    }
    return link_modules(loader->modules, loader->count, error);
}

enum bootpkg_status load_program(const struct bootpkg_component *component, zx_handle_t vmar,
                                 zx_vaddr_t *entry, struct bootpkg_error *error)
{
    struct loader loader = {.root = &component->package.root, .vmar = vmar};
    enum bootpkg_status status = load_and_link(&loader, component->binary, error);
    *entry = loader.modules[0].base + loader.modules[0].elf.entry;
    for (const struct module *module = loader.modules; module < loader.modules + loader.count;
         module++) {
        for (size_t i = 0; i < module->writable_count; i++) {
            uint64_t lead = module->writable[i].address % PAGE_BYTES;
            zx_vmar_unmap(own_vmar, (zx_vaddr_t)module->writable[i].bytes - lead,
                          round_up(lead + module->writable[i].size, PAGE_BYTES));
        }
    }
    return status;
}
