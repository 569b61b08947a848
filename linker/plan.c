#include "linker/plan.h"
#include "url/name.h"

#define LIB "lib/"
#define RUNTIME_NAME TEXT("libruntime.so")

enum bootpkg_status find_library(const struct bootpkg_node *root, struct bootpkg_span name,
                                 struct bootpkg_node *file, struct bootpkg_error *error)
{
    char path[sizeof LIB + MAX_PATH_SIZE] = LIB;
    name = span_first(name, MAX_PATH_SIZE);
    if (name.size)
        memcpy(path + sizeof LIB - 1, name.data, name.size);
    return bootpkg_lookup(root, span_of(path, sizeof LIB - 1 + name.size),
                          BOOTPKG_LOOKUP_FILE | BOOTPKG_LOOKUP_EXECUTE, file, error);
}

const char *hint_for_missing(struct bootpkg_span library)
{
    bool is_path = bootpkg_span_find(library, '/') < library.size;
    return is_path ? "; it was linked by its path, so give it a name with -Wl,-soname" : "";
}

static enum bootpkg_status open_code(const struct plan *plan, const struct bootpkg_node *file,
                                     struct elf *elf, struct bootpkg_error *error)
{
    struct bootpkg_span bytes;
    TRY(bootpkg_read(file, &bytes, error));
    TRY(elf_open(bytes, elf, error));
    return check_target(elf, plan->machine, error);
}

static enum bootpkg_status add_module(struct plan *plan, struct bootpkg_span name,
                                      const struct bootpkg_node *file, const struct elf *elf,
                                      struct bootpkg_error *error)
{
    TRY(check_segments(elf, error));
    if (plan->kind == PROGRAM_LINKED)
        TRY(check_linkable(elf, error));
    if (plan->count == 0)
        TRY(check_entry(elf, error));
    plan->files[plan->count] = *file;
    plan->modules[plan->count++] = (struct module){.name = name, .elf = *elf};
    return BOOTPKG_OK;
}

static enum bootpkg_status add_from_lib(struct plan *plan, struct bootpkg_span name,
                                        struct bootpkg_error *error)
{
    struct bootpkg_node file;
    struct elf elf;
    enum bootpkg_status status = find_library(plan->root, name, &file, error);
    if (status == BOOTPKG_NOT_FOUND || status == BOOTPKG_INVALID_PATH)
        return FAIL(error, status, "the %s %.*s is not in the component's own " LIB "%s",
                    plan->count ? "library" : "interpreter", SPAN(name),
                    plan->count ? hint_for_missing(name) : "");
    TRY(status);
    status = open_code(plan, &file, &elf, error);
    if (status == BOOTPKG_OK)
        status = add_module(plan, name, &file, &elf, error);
    if (status != BOOTPKG_OK)
        return BLAME(error, status, LIB "%.*s", SPAN(name));
    if (plan->on_file)
        plan->on_file(plan, TEXT(LIB), name);
    return BOOTPKG_OK;
}

/* The count, if it is not among them. */
static size_t index_of(const struct plan *plan, struct bootpkg_span library)
{
    size_t index = 1;
    while (index < plan->count && !span_equal(plan->modules[index].name, library))
        index++;
    return index;
}

/* Compilers name these as needed whether or not they are called. */
static bool is_linux_library(struct bootpkg_span library)
{
    return span_equal(library, TEXT("libc.so.6")) || span_equal(library, TEXT("libm.so.6")) ||
           span_equal(library, TEXT("libstdc++.so.6")) ||
           span_equal(library, TEXT("libgcc_s.so.1")) ||
           span_starts_with(library, TEXT("ld-linux-"));
}

bool manager_provides(const struct bootpkg_node *root, struct bootpkg_span library)
{
    struct bootpkg_node file;
    if (span_equal(library, VDSO_NAME))
        return true;
    return is_linux_library(library) &&
           find_library(root, library, &file, NULL) == BOOTPKG_NOT_FOUND;
}

/* Note that one module needs a library, and add that if it is new. */
static enum bootpkg_status add_need(struct plan *plan, size_t needer, struct bootpkg_span library,
                                    struct bootpkg_error *error)
{
    size_t index = index_of(plan, library);
    if (index > MAX_LIBRARIES)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it needs over %d libraries", MAX_LIBRARIES);
    if (index == plan->count)
        TRY(add_from_lib(plan, library, error));
    plan->needs[needer] |= 1ull << index;
    return BOOTPKG_OK;
}

/* The runtime waits for all the rest, or its receive() would take the place of a library's own. */
static enum bootpkg_status add_libraries(struct plan *plan, struct bootpkg_error *error)
{
    bool needs_runtime[MAX_MODULES] = {0};
    for (size_t i = 0; i < plan->count; i++) {
        const struct elf *elf = &plan->modules[i].elf;
        for (struct bootpkg_span cursor = elf->dynamic, name;
             elf_next_needed(elf, &cursor, &name);) {
            if (span_equal(name, RUNTIME_NAME))
                needs_runtime[i] = true;
            else if (!manager_provides(plan->root, name))
                TRY(add_need(plan, i, name, error));
        }
        if (i + 1 < plan->count)
            continue;
        for (size_t needer = 0; needer <= i; needer++)
            if (needs_runtime[needer])
                TRY(add_need(plan, needer, RUNTIME_NAME, error));
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status check_constructors_run(const struct plan *plan,
                                                  struct bootpkg_error *error)
{
    const struct module *owner = NULL;
    for (size_t i = 0; i < plan->count; i++) {
        const struct elf *elf = &plan->modules[i].elf;
        if (elf_dynamic(elf, TAG_INIT) || elf_dynamic(elf, TAG_INIT_ARRAY_SIZE))
            owner = &plan->modules[i];
    }
    if (!owner)
        return BOOTPKG_OK;
    for (size_t i = 0; i < plan->count; i++)
        if (calls_hooks(&plan->modules[i].elf))
            return BOOTPKG_OK;
    return FAIL(error, BOOTPKG_UNSUPPORTED,
                "%.*s has constructors, which need the libruntime.so of release 0.2 or later",
                SPAN(owner->name));
}

/* A program that has an interpreter is no module: the interpreter maps it. */
static enum bootpkg_status add_program(struct plan *plan, struct bootpkg_span path,
                                       const struct bootpkg_node *file, struct elf *elf,
                                       struct bootpkg_error *error)
{
    TRY(open_code(plan, file, elf, error));
    plan->program = elf->bytes;
    plan->kind = program_kind_of(elf);
    if (plan->kind == PROGRAM_INTERPRETED)
        return BOOTPKG_OK;
    return add_module(plan, path, file, elf, error);
}

enum bootpkg_status plan_program(struct plan *plan, struct bootpkg_span path,
                                 const struct bootpkg_node *file, struct bootpkg_error *error)
{
    struct elf elf;
    enum bootpkg_status status = add_program(plan, path, file, &elf, error);
    if (status != BOOTPKG_OK)
        return BLAME(error, status, "%.*s", SPAN(path));
    if (plan->on_file)
        plan->on_file(plan, NO_SPAN, path);
    if (plan->kind == PROGRAM_INTERPRETED)
        return add_from_lib(plan, elf.interpreter, error);
    if (plan->kind == PROGRAM_SELF_LINKING)
        return BOOTPKG_OK;
    TRY(add_libraries(plan, error));
    return check_constructors_run(plan, error);
}

static bool find_system_call(const void *context, const struct elf_symbol *wanted,
                             struct elf_symbol *found)
{
    (void)context;
    *found = (struct elf_symbol){.name = wanted->name};
    return is_system_call(wanted->name);
}

enum bootpkg_status link_without_mapping(struct plan *plan, struct bootpkg_error *error)
{
    struct elf_segment segment;
    for (struct module *module = plan->modules; module < plan->modules + plan->count; module++)
        for (size_t i = 0; elf_segment(&module->elf, i, &segment); i++)
            if (is_writable(&segment))
                module->writable[module->writable_count++] = (struct writable_segment){
                    .address = segment.address, .size = segment.memory_size};
    plan->modules[plan->count++] =
        (struct module){.name = VDSO_NAME, .find_symbol = find_system_call};
    return link_modules(plan->modules, plan->count, error);
}
