/* Loading a meta.far, and the small files inside it. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_PACKAGE_H
#define BOOTPKG_RESOLVER_PACKAGE_PACKAGE_H

#include "far/meta.h"
#include "resolver/package/node.h"

/* Verify and check a meta.far, the first time, and fill in all of `*package` but its URL. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_load_meta_far(const struct bootpkg_resolver *resolver,
                                                           const struct bootpkg_hash *hash,
                                                           struct bootpkg_package *package,
                                                           struct bootpkg_error *error);

/* A file of a loaded meta.far; null data if there is none. Fails with BLOB_DAMAGED. */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_package_meta_file(const struct bootpkg_package *package, struct bootpkg_span path,
                          struct bootpkg_span *bytes, struct bootpkg_error *error);

/* The last of a repeated name wins. Fails with PACKAGE_NOT_FOUND, MALFORMED or BLOB_DAMAGED. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_find_subpackage(const struct bootpkg_package *parent,
                                                             struct bootpkg_span name,
                                                             struct bootpkg_hash *hash,
                                                             struct bootpkg_error *error);

#endif
