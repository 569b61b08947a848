#include "tool/check/listing.h"

struct index_file {
    const char *path;
    bool is_readable;
    index_entries entries;
    struct map by_label; /* each name's last entry */
};

static struct index_file check_index(struct store *store, enum index_form form,
                                     struct findings *findings)
{
    struct index_file index = {.path = index_path(form)};
    struct bootpkg_span text = boot_file(store, index.path);
    if (!text.data)
        return index;
    const char *failure;
    index.entries = parse_index(text, form, &failure);
    index.is_readable = !failure;
    if (failure)
        add_finding(findings, ERROR, "bad-index", NO_CHAIN, "%s", failure);
    FOR_EACH (entry, index.entries) {
        void **slot = map_slot(&index.by_label, bootpkg_text(index_label(entry)));
        if (*slot)
            add_finding(findings, ERROR, "repeated-name", NO_CHAIN,
                        "%s: the name '%s' is repeated, and only the last counts", index.path,
                        index_label(entry));
        *slot = entry;
    }
    return index;
}

/* The entry of the same name in `other`. If there is none, that is a finding. */
static const struct index_entry *find_twin(const struct index_entry *entry,
                                           const struct index_file *own,
                                           const struct index_file *other,
                                           struct findings *findings)
{
    const struct index_entry *twin = map_get(&other->by_label, bootpkg_text(index_label(entry)));
    if (!twin)
        add_finding(findings, ERROR, "indexes-disagree", NO_CHAIN,
                    "the indexes disagree: '%s' is in %s but not in %s", index_label(entry),
                    own->path, other->path);
    return twin;
}

void check_indexes(struct store *store, struct findings *findings)
{
    struct index_file lines = check_index(store, INDEX_LINES, findings);
    struct index_file json = check_index(store, INDEX_JSON, findings);
    if (!lines.is_readable || !json.is_readable)
        return;
    index_entries in_lines = without_hidden(lines.entries), in_json = without_hidden(json.entries);
    FOR_EACH (entry, in_lines) {
        const struct index_entry *twin = find_twin(entry, &lines, &json, findings);
        if (twin && memcmp(&twin->hash, &entry->hash, sizeof entry->hash) != 0)
            add_finding(findings, ERROR, "indexes-disagree", NO_CHAIN,
                        "the indexes disagree: '%s' is %s in %s but %s in %s", index_label(entry),
                        HASH(&entry->hash), lines.path, HASH(&twin->hash), json.path);
    }
    FOR_EACH (entry, in_json)
        find_twin(entry, &json, &lines, findings);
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
