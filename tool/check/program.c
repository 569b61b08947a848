#include "tool/check/program.h"
#include "linker/plan.h"
#include "linker/requests.h"

enum {
    MOST_SYMBOLS_NAMED = 3
};

/* The examination of one component. */
struct examination {
    struct examiner *examiner;
    const struct bootpkg_node *root;
    enum runner runner;
    text_list chain;
    struct map said, listed; /* a driver's modules share libraries */
    program_files files;
};

/* What any other runner does with a program, or brings to it, cannot be known here. */
PRINTF_LIKE(3)
static void report(struct examination *exam, const char *kind, const char *format, ...)
{
    const char *message;
    FORMAT_ARGUMENTS(message, format);
    if (set_add(&exam->said, bootpkg_text(message)))
        add_finding(exam->examiner->findings, exam->runner == RUNNER_UNKNOWN ? WARNING : ERROR,
                    kind, exam->chain, "%s", message);
}

/* The first file of a scope may be a program, which needs an entry point. */
static bool is_program(const struct scope *scope, const struct program_file *file)
{
    if (file != &scope->files.items[0])
        return false;
    if (scope->runner == RUNNER_UNKNOWN)
        return file->code->elf.interpreter.data;
    return scope->runner == RUNNER_ELF;
}

/* Why the file's loader would refuse its code; null if it would not. */
static const char *objection_to(const struct scope *scope, const struct program_file *file)
{
    struct bootpkg_error error;
    if (file->code->fault)
        return file->code->fault;
    if (is_program(scope, file) && check_entry(&file->code->elf, &error) != BOOTPKG_OK)
        return text_from("%s", error.message);
    if (scope->is_for_manager || scope->runner == RUNNER_UNKNOWN)
        return NULL;
    return dynamic_linkers_objection(file->code);
}

/* Null if there is none. */
static const char *fault_of(const struct scope *scope, const struct program_file *file)
{
    if (!file->code)
        return file->failure;
    const char *objection = objection_to(scope, file);
    if (objection)
        return text_from("%s: %s", file->path, objection);
    /* Component managers disagree on which folders of /boot a driver may run from. */
    if (scope->runner != RUNNER_ELF)
        return NULL;
    struct bootpkg_error error;
    struct bootpkg_node node;
    enum bootpkg_status status = bootpkg_lookup(scope->root, bootpkg_text(file->path),
                                                BOOTPKG_LOOKUP_EXECUTE, &node, &error);
    return status == BOOTPKG_OK ? NULL : text_from("%s", error.message);
}

static void warn_of_requests(struct examination *exam, const struct program_file *file)
{
    size_t position = 0;
    for (const char *warning; (warning = next_unmet_request(&file->code->elf, &position));)
        add_finding(exam->examiner->findings, WARNING, "no-effect", exam->chain, "%s: %s",
                    file->path, warning);
}

/* Whether all are sound code for one machine. Which machine is right is for the caller to say. */
static bool check_files(struct examination *exam, const struct scope *scope)
{
    const struct code *first = scope->files.items[0].code;
    bool are_sound = true;
    FOR_EACH (file, scope->files) {
        const char *fault = fault_of(scope, file);
        if (fault)
            report(exam, "bad-program", "%s", fault);
        else if (scope->is_for_manager && file->code)
            warn_of_requests(exam, file);
        bool is_like_first = first && file->code && file->code->elf.machine == first->elf.machine;
        if (fault || !is_like_first)
            are_sound = false;
        if (set_add(&exam->listed, bootpkg_text(file->path)))
            APPEND(exam->files, *file);
    }
    return are_sound;
}

/* "'a', 'b', 'c' and more", of those that nothing defines; null if there is none. */
static const char *undefined_among(const struct scope *scope, name_list wanted)
{
    text_list names = {0};
    FOR_EACH (symbol, wanted) {
        if (is_marked(&scope->codes->symbols, *symbol))
            continue;
        if (scope->runner == RUNNER_DRIVER && host_brings_symbol((*symbol)->text))
            continue;
        if (names.count == MOST_SYMBOLS_NAMED)
            return text_from("%s and more", join(names, ", "));
        APPEND(names, text_from("'%.*s'", SPAN((*symbol)->text)));
    }
    return names.count ? join(names, ", ") : NULL;
}

/* Fuchsia's linker passes over hidden versions. The manager's binds those that are named. */
static void mark_exports(const struct scope *scope)
{
    clear_marks(&scope->codes->symbols);
    FOR_EACH (file, scope->files) {
        FOR_EACH (each, file->code->exports) {
            if (scope->is_for_manager || !each->symbol.version.is_hidden)
                mark_name(&scope->codes->symbols, each->name);
        }
    }
}

static struct bootpkg_span scope_key(const struct scope *scope)
{
    struct buffer key = {0};
    buffer_add_number(&key, scope->runner, sizeof scope->runner);
    FOR_EACH (file, scope->files)
        buffer_add_number(&key, (uintptr_t)file->code, sizeof(uintptr_t));
    return buffer_span(key);
}

static bool check_imports(struct examination *exam, const struct scope *scope)
{
    struct bootpkg_span key = scope_key(scope);
    if (map_get(&exam->examiner->bound_scopes, key))
        return true;
    bool is_bound = true;
    mark_exports(scope);
    FOR_EACH (file, scope->files) {
        const char *names = undefined_among(scope, file->code->imports);
        if (!names)
            continue;
        report(exam, "undefined-symbol", "%s needs %s, which none of the libraries of %s defines",
               file->path, names, scope->files.items[0].path);
        is_bound = false;
    }
    if (is_bound)
        set_add(&exam->examiner->bound_scopes, key);
    return is_bound;
}

static void check_lookups(struct examination *exam, const struct scope *scope, span_list names)
{
    struct names *symbols = &scope->codes->symbols;
    if (names.count)
        mark_exports(scope);
    FOR_EACH (name, names) {
        if (!is_marked(symbols, intern_name(symbols, *name)))
            report(exam, "undefined-symbol", "%s does not define '%.*s', which the manifest names",
                   scope->files.items[0].path, SPAN(*name));
    }
}

/*
 * A library may be shared by very many programs, so it is not linked for each. Every import is
 * known to be defined, so what has linked once can fail only on a definition that is refused.
 */
static enum bootpkg_status link_as_the_manager(struct code_cache *codes, struct plan *plan,
                                               struct bootpkg_error *error)
{
    struct code *files[MAX_MODULES];
    size_t count = plan->count;
    bool can_bind_to_all = true;
    for (size_t i = 0; i < count; i++) {
        files[i] = examine_code(codes, plan->modules[i].elf.bytes);
        if (files[i]->has_choosy_export)
            can_bind_to_all = false;
    }
    for (size_t i = 0; i < count; i++) {
        plan->modules[i].find_symbol = find_export;
        plan->modules[i].context = files[i];
        plan->modules[i].is_linked = files[i]->has_been_linked && can_bind_to_all;
    }
    TRY(link_without_mapping(plan, error));
    for (size_t i = 0; i < count; i++)
        files[i]->has_been_linked = true;
    return BOOTPKG_OK;
}

static enum bootpkg_status load_as_the_manager(const struct scope *scope,
                                               struct bootpkg_error *error)
{
    const struct program_file *program = scope->files.items;
    struct plan plan = {.root = scope->root, .machine = program->code->elf.machine};
    struct bootpkg_node file;
    TRY(bootpkg_lookup(scope->root, bootpkg_text(program->path), BOOTPKG_LOOKUP_FILE, &file,
                       error));
    TRY(plan_program(&plan, bootpkg_text(program->path), &file, error));
    return plan.kind == PROGRAM_LINKED ? link_as_the_manager(scope->codes, &plan, error)
                                       : BOOTPKG_OK;
}

static void check_scope(struct examination *exam, const struct scope *scope, span_list lookups)
{
    bool are_sound = check_files(exam, scope);
    FOR_EACH (message, scope->missing)
        report(exam, "missing-library", "%s", *message);
    if (!are_sound || scope->missing.count || scope->has_outsiders)
        return;
    /* An unknown runner may load a file that has no interpreter into a process of its own. */
    if (scope->runner == RUNNER_UNKNOWN && !scope->files.items[0].code->elf.interpreter.data)
        return;
    check_lookups(exam, scope, lookups);
    if (!check_imports(exam, scope) || scope->runner != RUNNER_ELF)
        return;
    struct bootpkg_error error;
    enum bootpkg_status status = load_as_the_manager(scope, &error);
    if (status != BOOTPKG_OK)
        report(exam, status == BOOTPKG_NOT_FOUND ? "undefined-symbol" : "bad-program", "%s",
               error.message);
}

static void report_absent(struct examination *exam, const char *role, struct bootpkg_span path)
{
    report(exam, "missing-program", "the %s %.*s is not in the component's namespace", role,
           SPAN(path));
}

/* Returns the file's code, if it has any. */
static const struct code *examine_named(struct examination *exam, const struct named_code *named)
{
    struct scope scope = {.root = exam->root,
                          .runner = exam->runner,
                          .provided = exam->examiner->provided,
                          .codes = &exam->examiner->codes};
    gather_scope(&scope, named);
    if (!scope.files.count) {
        report_absent(exam, named->role, named->path);
        return NULL;
    }
    check_scope(exam, &scope, named->symbols);
    return scope.files.items[0].code;
}

static void examine_driver(struct examination *exam, struct bootpkg_span manifest)
{
    struct driver driver;
    struct bootpkg_error error;
    if (read_driver(manifest, &driver, &error) != BOOTPKG_OK) {
        report(exam, "bad-program", "%s", error.message);
        return;
    }
    FOR_EACH (module, driver.modules)
        examine_named(exam, module);
    if (!driver.bind.data)
        return;
    if (has_file(exam->root, driver.bind))
        APPEND(exam->files, (struct program_file){.path = text_of(driver.bind)});
    else
        report_absent(exam, "driver's 'bind' file", driver.bind);
}

struct program examine_program(struct examiner *examiner, const struct bootpkg_component *component,
                               text_list chain)
{
    struct examination exam = {.examiner = examiner,
                               .root = &component->package.root,
                               .runner = RUNNER_UNKNOWN,
                               .chain = chain};
    const struct code *binary = NULL;
    if (span_equal(component->runner, ELF_RUNNER))
        exam.runner = RUNNER_ELF;
    else if (span_equal(component->runner, DRIVER_RUNNER))
        exam.runner = RUNNER_DRIVER;
    if (exam.runner == RUNNER_DRIVER && is_driver_without_code(component))
        return (struct program){0};

    const struct named_code named = {.role = "program", .path = component->binary};
    if (named.path.data)
        binary = examine_named(&exam, &named);
    else if (exam.runner != RUNNER_UNKNOWN)
        report(&exam, "missing-program", "the runner is '%.*s', but the manifest names no binary",
               SPAN(component->runner));
    if (exam.runner == RUNNER_DRIVER)
        examine_driver(&exam, component->manifest);
    return (struct program){.files = exam.files, .binary = binary};
}
