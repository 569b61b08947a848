#include "manager/process/load.h"
#include "linker/symbols.h"
#include "manager/process/map.h"
#include "manager/support/log.h"

#ifdef __x86_64__
#define OWN_MACHINE ELF_X64
#else
#define OWN_MACHINE ELF_ARM64
#endif

#define MAX_STACK_SIZE (1ull << 30)

struct loader {
    struct plan plan;
    const struct host *host;
    struct load_handles *handles;
    uint64_t blobs_hashed;
};

static void print_file(struct plan *plan, struct bootpkg_span folder, struct bootpkg_span name)
{
    struct loader *loader = MEMBER_OWNER(plan, struct loader, plan);
    uint64_t before = loader->blobs_hashed;
    loader->blobs_hashed = bootpkg_get_counts(loader->host->resolver).blobs_hashed;
    print("manager:   loaded %.*s%.*s (%s)", SPAN(folder), SPAN(name),
          loader->blobs_hashed > before ? "hashed now" : "no hashing needed");
}

/* What links itself would crash with no word of why, if the kernel lacks a call that it makes. */
static enum bootpkg_status check_calls(const struct module *module, const struct elf *vdso,
                                       struct bootpkg_error *error)
{
    struct elf_imports imports = {0};
    struct elf_symbol symbol;
    for (struct bootpkg_span name; elf_next_import(&module->elf, &imports, &name);)
        if (is_system_call(name) && !elf_find_symbol(vdso, name, &symbol))
            return FAIL(error, BOOTPKG_UNSUPPORTED,
                        "%.*s calls %.*s, which this kernel lacks; boot it on a real Zircon that "
                        "has it, or try bootpkg.start=resolve",
                        SPAN(module->name), SPAN(name));
    return BOOTPKG_OK;
}

/* The module that starts keeps its VMAR. */
static enum bootpkg_status place(struct loader *loader, struct module *module, zx_handle_t vmo,
                                 struct bootpkg_error *error)
{
    zx_handle_t vmar = 0;
    enum bootpkg_status status =
        map_module(loader->handles->root_vmar, vmo,
                   loader->plan.kind == PROGRAM_LINKED ? loader->host->vmar : 0, module,
                   module == loader->plan.modules ? &loader->handles->loaded_vmar : &vmar, error);
    close_handle(&vmar);
    return status;
}

static enum bootpkg_status place_modules(struct loader *loader, struct bootpkg_error *error)
{
    struct plan *plan = &loader->plan;
    for (size_t i = 0; i < plan->count; i++) {
        zx_handle_t vmo;
        enum bootpkg_status status = bootpkg_vmo_get(&plan->files[i], true, &vmo, error);
        if (status == BOOTPKG_OK)
            status = place(loader, &plan->modules[i], vmo, error);
        close_handle(&vmo);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "%.*s", SPAN(plan->modules[i].name));
    }
    struct module *vdso = &plan->modules[plan->count++];
    *vdso = (struct module){.name = VDSO_NAME, .elf = *loader->host->vdso};
    TRY(place(loader, vdso, loader->host->vdso_vmo, error));
    return plan->kind == PROGRAM_LINKED ? link_modules(plan->modules, plan->count, error)
                                        : check_calls(plan->modules, &vdso->elf, error);
}

/* An interpreter makes the program's stack itself, and has this one only to start on. */
static uint64_t stack_size_for(const struct plan *plan)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(&plan->modules[0].elf, i, &segment); i++)
        if (segment.type == SEGMENT_STACK && segment.memory_size &&
            plan->kind != PROGRAM_INTERPRETED)
            return round_up(min_size(segment.memory_size, MAX_STACK_SIZE), PAGE_BYTES);
    return ZIRCON_DEFAULT_STACK_SIZE;
}

static enum bootpkg_status fill(struct loader *loader, struct layout *layout,
                                struct bootpkg_error *error)
{
    const struct plan *plan = &loader->plan;
    uint64_t stack_size = stack_size_for(plan);
    zx_vaddr_t stack_base;
    TRY(place_modules(loader, error));
    TRY(map_stack(loader->handles->root_vmar, stack_size, &loader->handles->stack, &stack_base,
                  error));
    *layout = (struct layout){.kind = plan->kind,
                              .entry = plan->modules[0].base + plan->modules[0].elf.entry,
                              .vdso = plan->modules[plan->count - 1].base,
                              .stack_top = stack_base + stack_size,
                              .root = *plan->root,
                              .module_count = plan->count};
    for (size_t i = 0; i < plan->count; i++)
        layout->modules[i] =
            (struct placed_module){plan->modules[i].name, plan->modules[i].elf.bytes,
                                   plan->modules[i].base, plan->needs[i]};
    return BOOTPKG_OK;
}

enum bootpkg_status load_program(const struct host *host, const struct bootpkg_node *root,
                                 struct bootpkg_span path, const struct bootpkg_node *file,
                                 struct layout *layout, struct load_handles *handles,
                                 struct bootpkg_error *error)
{
    struct loader loader = {{root, OWN_MACHINE, .on_file = print_file},
                            host,
                            handles,
                            bootpkg_get_counts(host->resolver).blobs_hashed};
    TRY(plan_program(&loader.plan, path, file, error));
    enum bootpkg_status status = loader.plan.kind == PROGRAM_INTERPRETED
                                     ? bootpkg_vmo_get(file, true, &handles->executable, error)
                                     : BOOTPKG_OK;
    if (status != BOOTPKG_OK)
        return BLAME(error, status, "%.*s", SPAN(path));

    /* As on Fuchsia, the lower half of the address space is left free for sanitizers. */
    struct zx_info_vmar space;
    zx_handle_t lower_half;
    zx_vaddr_t address;
    TRY_CALL(error, zx_object_get_info, handles->root_vmar, ZX_INFO_VMAR, &space, sizeof space,
             NULL, NULL);
    TRY_CALL(error, zx_vmar_allocate, handles->root_vmar, ZX_VM_SPECIFIC, 0,
             round_up(space.size / 2, PAGE_BYTES), &lower_half, &address);
    status = fill(&loader, layout, error);
    layout->path = path;
    layout->file = loader.plan.program;
    zx_vmar_destroy(lower_half);
    zx_handle_close(lower_half);
    for (size_t i = 0; i < loader.plan.count; i++)
        unmap_own_views(host->vmar, &loader.plan.modules[i]);
    return status;
}
