/* Flat lists of the files in a package or a FAR. */
#ifndef BOOTPKG_TOOL_IMAGE_FILES_H
#define BOOTPKG_TOOL_IMAGE_FILES_H

#include "tool/image/image.h"

/* In bytewise order. A package that did not load has no blobs. */
stored_files far_files(const struct bootpkg_far *far);
stored_files package_blobs(const struct store *store, const struct bootpkg_package *package);
stored_files all_files(struct store *store, const struct bootpkg_package *package);

/* The bytes of a loaded package's meta.far. */
struct bootpkg_span meta_far_of(const struct store *store, const struct bootpkg_package *package);

/* Each file's stated root, or else its actual one. */
struct bootpkg_hash *stated_roots(stored_files files);
struct bootpkg_hash *actual_roots(stored_files files);

#endif
