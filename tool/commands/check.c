#include "tool/check/components.h"
#include "tool/commands/command.h"
#include "tool/formats/json_writer.h"

/* Returns each name's last entry. */
static struct map check_repeats(const char *path, index_entries index, struct findings *findings)
{
    struct map by_key = {0};
    FOR_EACH (entry, index) {
        void **slot = map_slot(&by_key, bootpkg_text(index_label(entry)));
        if (*slot)
            add_finding(findings, ERROR, "repeated-name", NO_CHAIN,
                        "%s: the name '%s' is repeated, and only the last counts", path,
                        index_label(entry));
        *slot = entry;
    }
    return by_key;
}

static void check_indexes(struct store *store, struct findings *findings)
{
    static const enum index_form forms[] = {INDEX_LINES, INDEX_JSON};
    const char *paths[] = {index_path(forms[0]), index_path(forms[1])};
    index_entries indexes[2] = {{0}};
    struct map by_key[2] = {{0}};
    size_t readable = 0;
    for (size_t i = 0; i < 2; i++) {
        struct bootpkg_span text = boot_file(store, paths[i]);
        const char *failure = NULL;
        if (text.data)
            indexes[i] = parse_index(text, forms[i], &failure);
        if (failure)
            add_finding(findings, ERROR, "bad-index", NO_CHAIN, "%s", failure);
        by_key[i] = check_repeats(paths[i], indexes[i], findings);
        readable += text.data && !failure;
    }
    for (size_t i = 0; readable == 2 && i < 2; i++) {
        index_entries entries = without_hidden(indexes[i]);
        FOR_EACH (entry, entries) {
            const struct index_entry *other =
                map_get(&by_key[!i], bootpkg_text(index_label(entry)));
            if (!other)
                add_finding(findings, ERROR, "indexes-disagree", NO_CHAIN,
                            "the indexes disagree: '%s' is in %s but not in %s", index_label(entry),
                            paths[i], paths[!i]);
            else if (i == 0 && memcmp(&other->hash, &entry->hash, sizeof entry->hash) != 0)
                add_finding(findings, ERROR, "indexes-disagree", NO_CHAIN,
                            "the indexes disagree: '%s' is %s in %s but %s in %s",
                            index_label(entry), HASH(&entry->hash), paths[0], HASH(&other->hash),
                            paths[1]);
        }
    }
}

static void check_names(const struct catalog *catalog, struct findings *findings)
{
    FOR_EACH (entry, catalog->index) {
        const struct catalog_package *package = map_get(&catalog->by_hash, KEY(entry->hash));
        struct bootpkg_error error;
        if (!package || !package->package.is_packaged)
            continue;
        const char *name = own_package_name(&package->package, &error);
        if (!name)
            add_finding(findings, WARNING, "name-differs", package_chain(package), "%s",
                        error.message);
        else if (!same_text(name, entry->name))
            add_finding(findings, WARNING, "name-differs", package_chain(package),
                        "the index calls it '%s', but its meta/package says '%s'", entry->name,
                        name);
    }
}

static void check_unreferenced(const struct catalog *catalog, struct findings *findings)
{
    /* The blobs of a package that cannot be read would all seem to be. */
    FOR_EACH (package, catalog->packages) {
        if ((*package)->failure)
            return;
    }
    struct map referenced = referenced_blobs(catalog);
    stored_files files = boot_files(catalog->store);
    FOR_EACH (file, files) {
        if (file->hash_text.data && !map_get(&referenced, file->hash_text))
            add_finding(findings, WARNING, "unreferenced-blob", NO_CHAIN,
                        "%.*s (%zu bytes) is unreferenced: no package uses it", SPAN(file->path),
                        file->bytes.size);
    }
}

static void print_json(const struct findings *findings, size_t components)
{
    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '{');
    json_flag(&json, "ok", findings->errors == 0);
    json_number(&json, "components", components);
    json_begin(&json, "findings", '[');
    FOR_EACH (finding, findings->list) {
        json_begin(&json, NULL, '{');
        json_text(&json, "severity", finding->severity == ERROR ? "error" : "warning");
        json_text(&json, "kind", finding->kind);
        json_texts(&json, "chain", finding->chain);
        json_text(&json, "message", finding->message);
        json_end(&json, '}');
    }
    json_end(&json, ']');
    json_end(&json, '}');
}

static void print_json_failure(const char *message)
{
    struct findings findings = {0};
    add_finding(&findings, ERROR, "bad-image", NO_CHAIN, "%s", message);
    print_json(&findings, 0);
}

static void print_text(const char *path, const struct findings *findings, size_t components)
{
    size_t warnings = findings->list.count - findings->errors;
    FOR_EACH (finding, findings->list)
        print_line("%s: %s", finding->severity == ERROR ? "error" : "warning",
                   describe_finding(finding));
    print_line("%s: %zu component%s, %zu error%s, %zu warning%s", path, components,
               plural(components), findings->errors, plural(findings->errors), warnings,
               plural(warnings));
}

static int run(const struct arguments *arguments)
{
    bool as_json = flag_value(arguments, "json");
    if (as_json)
        on_death(print_json_failure);
    struct image *image =
        require_boot_image(read_image(arguments->operands.items[0], policies(arguments)));
    warn_if_verifying_less(arguments);
    struct findings findings = {0};
    struct boot_options options = check_options(image, &findings);
    if (!flag_value(arguments, "urls"))
        image->options.urls = options.urls;
    check_items(image, &findings);
    struct catalog catalog = verify_image(image, &findings);
    size_t components = 0;
    if (catalog.store) {
        check_indexes(catalog.store, &findings);
        components = check_components(image, &catalog, &options, flag_value(arguments, "root"),
                                      flag_values(arguments, "provided"), &findings);
        check_names(&catalog, &findings);
        check_unreferenced(&catalog, &findings);
    }
    if (as_json)
        print_json(&findings, components);
    else
        print_text(image->path, &findings, components);
    return findings.errors ? EXIT_REFUSED : 0;
}

static const struct flag flags[] = {
    {"root", "URL", "the root component; default: as the image would boot", 0, 0},
    {"provided", "NAME", "a library that a runner brings itself", REPEATS, 0},
    JSON_FLAG,
    POLICY_FLAGS,
    {0},
};

const struct command check_command = {
    .name = "check",
    .usage = "IMAGE [--root URL] [--provided NAME]... [--json]",
    .summary = "Verify an image, and then check that every component could start",
    .details = "Each finding comes with the URLs that lead to it. Warnings alone leave the exit "
               "status 0.\n",
    .example = "boot.zbi",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
