#include "tool/check/scope.h"
#include "linker/plan.h"
#include "tool/image/store.h"
#include "url/name.h"

#define LIBC TEXT("libc.so")

bool has_file(const struct bootpkg_node *root, struct bootpkg_span path)
{
    struct bootpkg_node file;
    enum bootpkg_status status = bootpkg_lookup(root, path, BOOTPKG_LOOKUP_FILE, &file, NULL);
    return status == BOOTPKG_OK || status == BOOTPKG_BLOB_MISSING;
}

static struct name *library_named(struct scope *scope, struct bootpkg_span name)
{
    return intern_name(&scope->codes->libraries, name);
}

/* So that it is not sought. */
static void note_library(struct scope *scope, struct bootpkg_span name)
{
    mark_name(&scope->codes->libraries, library_named(scope, name));
}

/* A dynamic linker also knows a file by its soname, as it knows itself as libc.so. */
static bool add_if_present(struct scope *scope, struct bootpkg_span path)
{
    if (!has_file(scope->root, path))
        return false;
    struct bootpkg_error error;
    struct bootpkg_span bytes = read_below(scope->root, path, &error);
    struct program_file file = {.path = text_of(path)};
    if (!bytes.data)
        file.failure = text_from("%s", error.message);
    else if (scope->runner != RUNNER_UNKNOWN || span_starts_with(bytes, ELF_MAGIC))
        file.code = examine_code(scope->codes, bytes);
    if (!scope->files.count)
        scope->is_for_manager =
            scope->runner == RUNNER_ELF && file.code && !file.code->elf.interpreter.data;
    if (file.code && file.code->soname.data && !scope->is_for_manager)
        note_library(scope, file.code->soname);
    APPEND(scope->files, file);
    return true;
}

static bool add_library(struct scope *scope, const char *name)
{
    const char *variant_path = text_from("lib/%s%s", scope->variant, name);
    if (scope->variant[0] && add_if_present(scope, bootpkg_text(variant_path)))
        return true;
    return add_if_present(scope, bootpkg_text(text_from("lib/%s", name)));
}

static bool comes_from_elsewhere(const struct scope *scope, struct bootpkg_span name)
{
    FOR_EACH (provided, scope->provided) {
        if (span_equal(name, bootpkg_text(*provided)))
            return true;
    }
    if (span_equal(name, LIBC) && !scope->is_for_manager)
        return true;
    return scope->runner == RUNNER_DRIVER && host_brings_library(name);
}

static void need(struct scope *scope, const char *needer, const char *what, struct name *library,
                 const char *hint)
{
    struct bootpkg_span name = library->text;
    if (!mark_name(&scope->codes->libraries, library))
        return;
    if (add_library(scope, text_of(name)))
        return;
    if (scope->is_for_manager && manager_provides(scope->root, name))
        return;
    /* A driver has no interpreter, but its package holds the C library by that name. */
    if (span_equal(name, LIBC) && scope->runner == RUNNER_DRIVER && add_library(scope, "ld.so.1"))
        return;
    if (comes_from_elsewhere(scope, name))
        scope->has_outsiders = true;
    else
        APPEND(scope->missing,
               text_from("%s needs the %s %.*s, which is not in the component's own lib/%s", needer,
                         what, SPAN(name), hint));
}

static void need_interpreter(struct scope *scope, struct program_file program)
{
    struct bootpkg_span name = program.code ? program.code->elf.interpreter : NO_SPAN;
    if (!name.data)
        return;
    need(scope, program.path, "interpreter", library_named(scope, name), "");
    note_library(scope, LIBC);
    scope->variant = text_of(span_first(name, bootpkg_span_past_last(name, '/')));
}

void gather_scope(struct scope *scope, const struct named_code *named)
{
    scope->variant = "";
    clear_marks(&scope->codes->libraries);
    const char *path_fault = bootpkg_check_segments(named->path);
    if (path_fault || !add_if_present(scope, named->path))
        return;
    need_interpreter(scope, scope->files.items[0]);
    note_library(scope, VDSO_NAME);
    FOR_EACH (override, named->overrides) {
        note_library(scope, override->name);
        if (!add_if_present(scope, override->path))
            APPEND(scope->missing,
                   text_from("%.*s, which stands in for %.*s, is not in the component's namespace",
                             SPAN(override->path), SPAN(override->name)));
    }
    for (size_t i = 0; i < scope->files.count; i++) {
        struct program_file file = scope->files.items[i];
        if (!file.code)
            continue;
        FOR_EACH (library, file.code->needed)
            need(scope, file.path, "library", *library, hint_for_missing((*library)->text));
    }
}
