#include "tool/image/program.h"
#include "linker/elf.h"
#include "url/name.h"

/* What driver manager's loader lets a driver host have, and the old host's own libdriver.so. */
static const char *const driver_host_libraries[] = {
    "ld.so.1",
    "libasync-default.so",
    "libbackend_fuchsia_globals.so",
    "libc++.so.2",
    "libc++abi.so.1",
    "libclang_rt.asan.so",
    "libclang_rt.hwasan.so",
    "libcrypto.so",
    "libdriver.so",
    "libdriver_runtime.so",
    "libfdio.so",
    "libssl.so",
    "libsvc.so",
    "libsyslog.so",
    "libtee-client-api.so",
    "libtrace-engine.so",
    "libunwind.so.1",
    "libvfs_internal.so",
    "libvfs_rust.so",
};

struct search {
    const struct bootpkg_node *root;
    const char *runner;
    text_list provided, chain;
    struct findings *findings;
    enum severity severity;
    const char *variant; /* such as "asan/", from the interpreter's name */
    struct map names_met;
    program_files files;
};

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (same_text(name, names[i]))
            return true;
    return false;
}

/* libzircon.so is the vDSO, and libc.so is the interpreter itself. */
static bool is_provided(const struct search *search, const char *name)
{
    if (same_text(name, "libzircon.so") || same_text(name, "libc.so") ||
        is_among(name, search->provided.items, search->provided.count))
        return true;
    return same_text(search->runner, "driver") &&
           (is_among(name, driver_host_libraries, COUNT_OF(driver_host_libraries)) ||
            span_starts_with(bootpkg_text(name), TEXT("libstd-")));
}

static bool add_if_present(struct search *search, const char *path)
{
    struct bootpkg_node file;
    enum bootpkg_status status =
        bootpkg_lookup(search->root, bootpkg_text(path), BOOTPKG_LOOKUP_FILE, &file, NULL);
    if (status != BOOTPKG_OK && status != BOOTPKG_BLOB_MISSING)
        return false;
    APPEND(search->files, (struct program_file){path, 0});
    return true;
}

static void need(struct search *search, const char *needer, const char *what,
                 struct bootpkg_span name_bytes)
{
    const char *name = text_of(name_bytes);
    if (!set_add(&search->names_met, name_bytes) ||
        (search->variant[0] &&
         add_if_present(search, text_from("lib/%s%s", search->variant, name))) ||
        add_if_present(search, text_from("lib/%s", name)) || is_provided(search, name))
        return;
    add_finding(search->findings, search->severity, "missing-library", search->chain,
                "%s needs the %s %s, which is not in the component's own lib/", needer, what, name);
}

static void examine(struct search *search, size_t index)
{
    const char *path = search->files.items[index].path;
    struct bootpkg_error error;
    struct bootpkg_node file;
    struct elf elf;
    struct bootpkg_span bytes = read_below(search->root, bootpkg_text(path), &error);
    if (!bytes.data) {
        add_finding(search->findings, ERROR, "bad-program", search->chain, "%s", error.message);
        return;
    }
    if (search->severity == WARNING && !span_starts_with(bytes, ELF_MAGIC))
        return;
    if (elf_open(bytes, &elf, &error) != BOOTPKG_OK) {
        add_finding(search->findings, search->severity, "bad-program", search->chain, "%s: %s",
                    path, error.message);
        return;
    }
    /* Component managers disagree on which folders of /boot a driver may run from. */
    if (same_text(search->runner, "elf") &&
        bootpkg_lookup(search->root, bootpkg_text(path), BOOTPKG_LOOKUP_EXECUTE, &file, &error) !=
            BOOTPKG_OK)
        add_finding(search->findings, ERROR, "bad-program", search->chain, "%s", error.message);

    if (!elf.is_position_independent)
        add_finding(search->findings, search->severity, "bad-program", search->chain,
                    "%s: it is not position-independent; link it with -pie", path);

    search->files.items[index].machine = elf.machine;
    if (index == 0 && elf.interpreter.data) {
        need(search, path, "interpreter", elf.interpreter);
        search->variant =
            text_of(span_first(elf.interpreter, bootpkg_span_past_last(elf.interpreter, '/')));
    }
    for (struct bootpkg_span cursor = elf.dynamic, name; elf_next_needed(&elf, &cursor, &name);)
        need(search, path, "library", name);
}

program_files find_program_files(const struct bootpkg_component *component, text_list provided,
                                 text_list chain, struct findings *findings)
{
    struct search search = {&component->package.root,
                            text_of(component->runner),
                            provided,
                            chain,
                            findings,
                            .variant = ""};
    /* What any other runner does with a program, or brings to it, cannot be known here. */
    search.severity =
        same_text(search.runner, "elf") || same_text(search.runner, "driver") ? ERROR : WARNING;
    const char *binary = text_of(component->binary);
    if (!component->binary.data) {
        if (same_text(search.runner, "elf"))
            add_finding(findings, ERROR, "missing-program", chain,
                        "the runner is 'elf', but the manifest names no binary");
    } else if (bootpkg_check_segments(component->binary) || !add_if_present(&search, binary)) {
        add_finding(findings, search.severity, "missing-program", chain,
                    "the program %s is not in the component's namespace", binary);
    }
    for (size_t i = 0; i < search.files.count; i++)
        examine(&search, i);
    return search.files;
}

text_list driver_files(const struct bootpkg_component *component, text_list chain,
                       struct findings *findings)
{
    text_list paths = {0};
    struct bootpkg_program program;
    struct bootpkg_error error;
    if (!span_equal(component->runner, TEXT("driver")))
        return paths;
    if (bootpkg_list_program(component->manifest, &program, &error) != BOOTPKG_OK)
        add_finding(findings, ERROR, "bad-program", chain, "%s", error.message);
    for (struct bootpkg_program_entry entry; bootpkg_program_next(&program, &entry);) {
        struct bootpkg_node file;
        if (!entry.string.data ||
            (!span_equal(entry.key, TEXT("bind")) && !span_equal(entry.key, TEXT("compat"))))
            continue;
        if (bootpkg_lookup(&component->package.root, entry.string, BOOTPKG_LOOKUP_FILE, &file,
                           &error) == BOOTPKG_OK)
            APPEND(paths, text_of(entry.string));
        else
            add_finding(findings, ERROR, "missing-program", chain, "the driver's '%.*s': %s",
                        SPAN(entry.key), error.message);
    }
    return paths;
}
