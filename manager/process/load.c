#include "manager/process/load.h"
#include "linker/requests.h"
#include "manager/process/map.h"
#include "manager/support/log.h"

#ifdef __x86_64__
#define OWN_MACHINE ELF_X64
#else
#define OWN_MACHINE ELF_ARM64
#endif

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

static void warn_of_requests(const struct module *module)
{
    size_t position = 0;
    for (const char *warning; (warning = next_unmet_request(&module->elf, &position));)
        print("manager:   warning: %.*s: %s", SPAN(module->name), warning);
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

static enum bootpkg_status get_executable(const struct bootpkg_node *file, zx_handle_t *vmo,
                                          struct bootpkg_error *error)
{
    return bootpkg_vmo_get(file, true, vmo, error);
}

static enum bootpkg_status map_from(struct loader *loader, struct module *module, zx_handle_t vmo,
                                    struct bootpkg_error *error)
{
    bool will_link = loader->plan.kind == PROGRAM_LINKED;
    zx_handle_t own_vmar = will_link ? loader->host->vmar : 0;
    zx_handle_t vmar = 0;
    enum bootpkg_status status =
        map_module(loader->handles->root_vmar, vmo, own_vmar, module, &vmar, error);
    /* The module that starts keeps its VMAR. */
    if (module == &loader->plan.modules[0])
        loader->handles->loaded_vmar = vmar;
    else
        close_handle(&vmar);
    return status;
}

static enum bootpkg_status map_and_link(struct loader *loader, struct bootpkg_error *error)
{
    struct plan *plan = &loader->plan;
    for (size_t i = 0; i < plan->count; i++) {
        zx_handle_t vmo;
        warn_of_requests(&plan->modules[i]);
        enum bootpkg_status status = get_executable(&plan->files[i], &vmo, error);
        if (status == BOOTPKG_OK)
            status = map_from(loader, &plan->modules[i], vmo, error);
        close_handle(&vmo);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "%.*s", SPAN(plan->modules[i].name));
    }
    struct module *vdso = &plan->modules[plan->count++];
    *vdso = (struct module){.name = VDSO_NAME, .elf = *loader->host->vdso};
    TRY(map_from(loader, vdso, loader->host->vdso_vmo, error));
    if (plan->kind == PROGRAM_LINKED)
        return link_modules(plan->modules, plan->count, error);
    return check_calls(&plan->modules[0], &vdso->elf, error);
}

static uint64_t stack_size_for(const struct plan *plan)
{
    /* An interpreter makes the program's stack itself, and has this one only to start on. */
    uint64_t asked =
        plan->kind == PROGRAM_INTERPRETED ? 0 : stack_size_asked(&plan->modules[0].elf);
    return asked ? asked : ZIRCON_DEFAULT_STACK_SIZE;
}

static enum bootpkg_status fill_address_space(struct loader *loader, struct bootpkg_span path,
                                              struct layout *layout, struct bootpkg_error *error)
{
    const struct plan *plan = &loader->plan;
    uint64_t stack_size = stack_size_for(plan);
    zx_vaddr_t stack_base;
    TRY(map_and_link(loader, error));
    TRY(map_stack(loader->handles->root_vmar, stack_size, &loader->handles->stack, &stack_base,
                  error));
    *layout = (struct layout){.kind = plan->kind,
                              .entry = plan->modules[0].base + plan->modules[0].elf.entry,
                              .vdso = plan->modules[plan->count - 1].base,
                              .stack_top = stack_base + stack_size,
                              .root = *plan->root,
                              .path = path,
                              .file = plan->program,
                              .module_count = plan->count};
    for (size_t i = 0; i < plan->count; i++)
        layout->modules[i] = (struct placed_module){.name = plan->modules[i].name,
                                                    .file = plan->modules[i].elf.bytes,
                                                    .base = plan->modules[i].base,
                                                    .needs = plan->needs[i]};
    return BOOTPKG_OK;
}

/* As on Fuchsia, the lower half of the address space is left free for sanitizers. */
static enum bootpkg_status reserve_lower_half(zx_handle_t root_vmar, zx_handle_t *lower_half,
                                              struct bootpkg_error *error)
{
    struct zx_info_vmar space;
    zx_vaddr_t address;
    TRY_CALL(error, zx_object_get_info, root_vmar, ZX_INFO_VMAR, &space, sizeof space, NULL, NULL);
    TRY_CALL(error, zx_vmar_allocate, root_vmar, ZX_VM_SPECIFIC, 0,
             round_up(space.size / 2, PAGE_BYTES), lower_half, &address);
    return BOOTPKG_OK;
}

enum bootpkg_status load_program(const struct host *host, const struct bootpkg_node *root,
                                 struct bootpkg_span path, const struct bootpkg_node *file,
                                 struct layout *layout, struct load_handles *handles,
                                 struct bootpkg_error *error)
{
    struct loader loader = {.plan = {.root = root, .machine = OWN_MACHINE, .on_file = print_file},
                            .host = host,
                            .handles = handles,
                            .blobs_hashed = bootpkg_get_counts(host->resolver).blobs_hashed};
    TRY(plan_program(&loader.plan, path, file, error));
    if (loader.plan.kind == PROGRAM_INTERPRETED) {
        enum bootpkg_status status = get_executable(file, &handles->executable, error);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "%.*s", SPAN(path));
    }

    zx_handle_t lower_half;
    TRY(reserve_lower_half(handles->root_vmar, &lower_half, error));
    enum bootpkg_status status = fill_address_space(&loader, path, layout, error);
    zx_vmar_destroy(lower_half);
    zx_handle_close(lower_half);
    for (size_t i = 0; i < loader.plan.count; i++)
        unmap_own_views(host->vmar, &loader.plan.modules[i]);
    return status;
}
