#include "tool/check/listing.h"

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

void check_indexes(struct store *store, struct findings *findings)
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

void check_names(const struct catalog *catalog, struct findings *findings)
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

void check_unreferenced(const struct catalog *catalog, struct findings *findings)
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
