/* Loading a meta.far, and the small files inside it. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_PACKAGE_H
#define BOOTPKG_RESOLVER_PACKAGE_PACKAGE_H

#include "resolver/package/node.h"

#define CONTENTS_PATH "meta/contents"
#define PACKAGE_NAME_PATH "meta/package"
#define ABI_REVISION_PATH "meta/fuchsia.abi/abi-revision"
#define SUBPACKAGES_PATH "meta/fuchsia.pkg/subpackages"

/* Verify and check a meta.far, the first time, and fill in all of `*package` but its URL. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_package_load(const struct bootpkg_resolver *resolver,
                                                          const struct bootpkg_hash *hash,
                                                          struct bootpkg_package *package,
                                                          struct bootpkg_error *error);

/* A file of a loaded meta.far; null data if there is none. */
static inline struct bootpkg_span package_meta_file(const struct bootpkg_package *package,
                                                    struct bootpkg_span path)
{
    return bootpkg_far_find(&node_of(&package->root)->far, path);
}

/* Read the text of meta/package. Fails with MALFORMED. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_package_name(struct bootpkg_span text,
                                                          struct bootpkg_json_string *name,
                                                          struct bootpkg_error *error);

/* Reads a subpackage list in the order written. */
struct bootpkg_subpackages {
    struct bootpkg_json json;
    bool is_absent, is_inside, was_found;
};

struct bootpkg_subpackage {
    struct bootpkg_json_string name;
    struct bootpkg_hash hash;
};

/* Text with null data lists none. */
struct bootpkg_subpackages bootpkg_subpackages_read(struct bootpkg_span text);

/* False at the end or at a mistake; finishing tells which, failing with MALFORMED. */
bool bootpkg_subpackages_next(struct bootpkg_subpackages *list, struct bootpkg_subpackage *entry);
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_subpackages_finish(struct bootpkg_subpackages *list,
                                                                struct bootpkg_error *error);

/* If a name is repeated the last one wins. Fails with PACKAGE_NOT_FOUND or MALFORMED. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_find_subpackage(const struct bootpkg_package *parent,
                                                             struct bootpkg_span name,
                                                             struct bootpkg_hash *hash,
                                                             struct bootpkg_error *error);

#endif
