#include "tool/image/catalog.h"
#include "far/meta.h"
#include "tool/support/report.h"
#include "url/url.h"

index_entries parse_index(struct bootpkg_span text, enum index_form form, const char **failure)
{
    index_entries index = {0};
    struct bootpkg_index_reader reader = bootpkg_index_read(text, form);
    struct bootpkg_error error;
    struct bootpkg_hash hash;
    for (struct bootpkg_index_entry entry;
         bootpkg_index_next(&reader, &entry) && bootpkg_hash_parse(entry.hash_text, &hash);)
        APPEND(index, (struct index_entry){text_of(entry.name), text_of(entry.variant), hash});
    *failure =
        bootpkg_index_finish(&reader, &error) == BOOTPKG_OK ? NULL : text_from("%s", error.message);
    return index;
}

const char *index_key(const struct index_entry *entry)
{
    return text_from("%s/%s", entry->name, entry->variant);
}

const char *index_label(const struct index_entry *entry)
{
    return same_text(entry->variant, "0") ? entry->name : index_key(entry);
}

index_entries without_hidden(index_entries index)
{
    struct map last = {0};
    index_entries visible = {0};
    FOR_EACH (entry, index)
        *map_slot(&last, bootpkg_text(index_label(entry))) = entry;
    FOR_EACH (entry, index) {
        if (map_get(&last, bootpkg_text(index_label(entry))) == entry)
            APPEND(visible, *entry);
    }
    return visible;
}

index_entries image_index(struct image *image, const char **failure)
{
    struct store *store = image_store(image);
    index_entries index = {0};
    *failure = store->index_failure;
    if (!store->bootfs.data) {
        struct bootpkg_package package;
        bool is_loaded = bootpkg_package_open(store->resolver, &image->far_package, &package,
                                              NULL) == BOOTPKG_OK;
        const char *name = is_loaded ? own_package_name(&package, NULL) : NULL;
        APPEND(index, (struct index_entry){name ? name : "meta.far", "0", image->far_package});
    }
    for (enum index_form form = INDEX_LINES; form <= INDEX_JSON; form++) {
        struct bootpkg_span text = boot_file(store, index_path(form));
        if (text.data)
            return parse_index(text, form, failure);
    }
    return index;
}

index_entries subpackages_of(const struct bootpkg_package *package, const char **failure)
{
    index_entries subpackages = {0};
    struct bootpkg_packages list;
    struct bootpkg_error error;
    *failure = bootpkg_list_subpackages(package, &list, &error) == BOOTPKG_OK
                   ? NULL
                   : text_from("%s", error.message);
    for (struct bootpkg_named_package entry; bootpkg_packages_next(&list, &entry);)
        APPEND(subpackages, (struct index_entry){text_from("%s", entry.name), "0", entry.hash});
    return without_hidden(subpackages);
}

const char *own_package_name(const struct bootpkg_package *package, struct bootpkg_error *error)
{
    struct bootpkg_json_string name;
    if (bootpkg_package_name(read_below(&package->root, TEXT(PACKAGE_NAME_PATH), NULL), &name,
                             error) != BOOTPKG_OK)
        return NULL;
    return text_of(json_span(&name));
}

const uint64_t *own_abi_revision(const struct bootpkg_package *package)
{
    struct bootpkg_span bytes =
        package->is_packaged ? read_below(&package->root, TEXT(ABI_REVISION_PATH), NULL) : NO_SPAN;
    return bytes.size == sizeof(uint64_t) ? NEW(uint64_t, load64(bytes, 0)) : NULL;
}

const uint64_t *usual_abi_revision(const struct catalog *catalog)
{
    struct map counts = {0};
    const uint64_t *usual = NULL;
    size_t most = 0;
    FOR_EACH (package, catalog->packages) {
        const uint64_t *revision = own_abi_revision(&(*package)->package);
        if (revision && ++*map_count(&counts, KEY(*revision)) > most) {
            usual = revision;
            most++;
        }
    }
    return usual;
}

static void add_packages(struct catalog *catalog, index_entries entries,
                         const struct catalog_package *parent)
{
    FOR_EACH (entry, entries) {
        void **known = map_slot(&catalog->by_hash, KEY(entry->hash));
        if (!*known) {
            *known = NEW(struct catalog_package, .hash = entry->hash, .name = index_label(entry),
                         .parent = parent);
            APPEND(catalog->packages, *known);
        }
    }
}

struct catalog build_catalog(struct store *store, index_entries index)
{
    struct catalog catalog = {.store = store, .index = without_hidden(index)};
    add_packages(&catalog, catalog.index, NULL);
    for (size_t i = 0; i < catalog.packages.count; i++) {
        struct catalog_package *package = catalog.packages.items[i];
        struct bootpkg_error error;
        if (bootpkg_package_open(store->resolver, &package->hash, &package->package, &error) !=
            BOOTPKG_OK) {
            package->failure = text_from("%s", error.message);
            continue;
        }
        package->subpackages = subpackages_of(&package->package, &package->failure);
        add_packages(&catalog, package->subpackages, package);
    }
    return catalog;
}

struct catalog readable_catalog(struct image *image)
{
    const char *failure;
    index_entries index = image_index(image, &failure);
    if (failure)
        die("%s: %s", image->path, failure);
    struct catalog catalog = build_catalog(image_store(image), index);
    FOR_EACH (package, catalog.packages) {
        if ((*package)->failure)
            die("%s: %s: %s", image->path, join(package_chain(*package), " -> "),
                (*package)->failure);
    }
    return catalog;
}

text_list package_chain(const struct catalog_package *package)
{
    enum {
        LONGEST = 64
    };
    const struct catalog_package *way[LONGEST];
    size_t count = 0;
    text_list chain = {0};
    for (; package && count < LONGEST; package = package->parent)
        way[count++] = package;
    if (package)
        APPEND(chain, "...");
    while (count--)
        APPEND(chain, way[count]->parent ? way[count]->name
                                         : text_from(BOOT_SCHEME ":///%s", way[count]->name));
    return chain;
}

struct map referenced_blobs(const struct catalog *catalog)
{
    struct map roots = {0};
    FOR_EACH (each, catalog->packages) {
        const struct catalog_package *package = *each;
        set_add(&roots, bootpkg_text(HASH(&package->hash)));
        stored_files blobs = package_blobs(catalog->store, &package->package);
        FOR_EACH (blob, blobs)
            set_add(&roots, blob->hash_text);
    }
    return roots;
}
