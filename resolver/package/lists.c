/* Listing packages by name: those of the index, or a package's subpackages. */
#include "resolver/package/package.h"
#include "url/name.h"

/* With no index, it is in a subpackage list. */
struct OPAQUE_VIEW position {
    const struct bootpkg_index *index;
    uint32_t row;
    uint32_t slot; /* of the meta.far that holds the list */
    struct bootpkg_store *store;
    struct bootpkg_subpackages list;
};
_Static_assert(sizeof(struct position) <= sizeof(struct bootpkg_packages), "packages");
_Static_assert(MAX_NAME_SIZE < offsetof(struct bootpkg_named_package, hash), "name");

void bootpkg_list_index(const struct bootpkg_resolver *resolver, struct bootpkg_packages *packages)
{
    *packages = (struct bootpkg_packages){{0}};
    ((struct position *)packages)->index = &resolver->index;
}

enum bootpkg_status bootpkg_list_subpackages(const struct bootpkg_package *package,
                                             struct bootpkg_packages *packages,
                                             struct bootpkg_error *error)
{
    const struct node *root = node_of(&package->root);
    struct bootpkg_span text;
    *packages = (struct bootpkg_packages){{0}};
    TRY(bootpkg_package_meta_file(package, TEXT(SUBPACKAGES_PATH), &text, error));
    if (!text.data)
        return BOOTPKG_OK;
    struct bootpkg_subpackages list = bootpkg_subpackages_read(text);
    for (struct bootpkg_subpackage entry; bootpkg_subpackages_next(&list, &entry);)
        continue;
    TRY(bootpkg_subpackages_finish(&list, error));
    *(struct position *)packages = (struct position){
        .slot = root->slot, .store = root->resolver->store, .list = bootpkg_subpackages_read(text)};
    return BOOTPKG_OK;
}

static bool list_is_still_sound(const struct position *position)
{
    struct bootpkg_body meta_far;
    return position->store && bootpkg_store_get(position->store, position->slot, USE_AS_META_FAR,
                                                &meta_far, NULL) == BOOTPKG_OK;
}

bool bootpkg_packages_next(struct bootpkg_packages *packages, struct bootpkg_named_package *package)
{
    struct position *position = (struct position *)packages;
    struct bootpkg_subpackage entry;
    memset(package, 0, sizeof *package);
    if (position->index)
        return bootpkg_index_step(position->index, &position->row, package);
    if (!list_is_still_sound(position) || !bootpkg_subpackages_next(&position->list, &entry)) {
        *packages = (struct bootpkg_packages){{0}};
        return false;
    }
    memcpy(package->name, entry.name.bytes, entry.name.size);
    package->hash = entry.hash;
    return true;
}
