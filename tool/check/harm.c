#include "tool/check/harm.h"
#include "boot/bootfs.h"
#include "url/url.h"

struct parent {
    const struct catalog_package *package;
    const char *child_name;
};

struct harm {
    const char *cause; /* the first that was found; null if the package is whole */
    LIST(struct parent) parents;
};

struct survey {
    const struct catalog *catalog;
    struct map harms;
    LIST(const struct catalog_package *) hurt;
    text_list messages;
};

static struct harm *harm_of(struct survey *survey, const struct bootpkg_hash *package)
{
    void **slot = map_slot(&survey->harms, KEY(*package));
    if (!*slot)
        *slot = allocate(1, sizeof(struct harm));
    return *slot;
}

static void mark_hurt(struct survey *survey, const struct catalog_package *package,
                      const char *cause)
{
    struct harm *harm = harm_of(survey, &package->hash);
    if (harm->cause)
        return;
    harm->cause = cause;
    APPEND(survey->hurt, package);
}

/* False for a blob that is missing. */
static bool is_damaged(struct store *store, struct bootpkg_span root_text)
{
    struct bootpkg_hash root;
    struct bootpkg_node blob;
    struct bootpkg_span bytes;
    if (!bootpkg_hash_parse(root_text, &root))
        return false;
    if (bootpkg_lookup_blob(store->resolver, &root, 0, &blob, NULL) != BOOTPKG_OK)
        return false;
    if (bootpkg_read(&blob, &bytes, NULL) != BOOTPKG_OK)
        return true;
    return store->bootfs.data && bootpkg_check_padding(root_text, bytes, NULL) != BOOTPKG_OK;
}

static void tell(struct survey *survey, const struct catalog_package *package, const char *message)
{
    APPEND(survey->messages, text_from("%s: %s", join(package_chain(package), " -> "), message));
}

/* What is missing, or cannot be loaded, is a finding already; here it only counts for parents. */
static void examine(struct survey *survey, const struct catalog_package *package)
{
    if (package->failure)
        mark_hurt(survey, package, package->failure);
    stored_files files = package_blobs(survey->catalog->store, &package->package);
    if (package->package.is_packaged)
        APPEND(files, (struct stored_file){
                          .path = TEXT("meta.far"),
                          .hash_text = bootpkg_text(text_from("%s", HASH(&package->hash)))});
    FOR_EACH (file, files) {
        if (is_damaged(survey->catalog->store, file->hash_text)) {
            const char *damage = text_from("blob %.*s is damaged", SPAN(file->hash_text));
            tell(survey, package, text_from("%.*s: %s", SPAN(file->path), damage));
            mark_hurt(survey, package, damage);
        } else if (file->is_missing) {
            mark_hurt(survey, package, text_from("blob %.*s is missing", SPAN(file->hash_text)));
        }
    }
    FOR_EACH (child, package->subpackages) {
        struct harm *harm = harm_of(survey, &child->hash);
        APPEND(harm->parents, (struct parent){.package = package, .child_name = child->name});
    }
}

text_list hurt_packages(const struct catalog *catalog)
{
    struct survey survey = {.catalog = catalog};
    FOR_EACH (package, catalog->packages)
        examine(&survey, *package);
    for (size_t i = 0; i < survey.hurt.count; i++) {
        const struct harm *harm = harm_of(&survey, &survey.hurt.items[i]->hash);
        FOR_EACH (parent, harm->parents) {
            const char *message =
                text_from("hurt through its subpackage '%s': %s", parent->child_name, harm->cause);
            tell(&survey, parent->package, message);
            mark_hurt(&survey, parent->package, harm->cause);
        }
    }
    FOR_EACH (entry, catalog->index) {
        const struct catalog_package *package = map_get(&catalog->by_hash, KEY(entry->hash));
        const char *cause = harm_of(&survey, &entry->hash)->cause;
        if (cause && !same_text(package->name, index_label(entry)))
            APPEND(survey.messages, text_from(BOOT_SCHEME ":///%s: the same package as '%s': %s",
                                              index_label(entry), package->name, cause));
    }
    return survey.messages;
}
