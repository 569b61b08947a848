/* Flat lists of the files in a BOOTFS, a package or a FAR. */
#ifndef BOOTPKG_TOOL_IMAGE_FILES_H
#define BOOTPKG_TOOL_IMAGE_FILES_H

#include "tool/image/image.h"

struct stored_file {
    struct bootpkg_span path;
    struct bootpkg_span bytes;     /* unverified; null data if its blob is missing */
    struct bootpkg_span hash_text; /* the root that it should have; null data if none is stated */
};

typedef LIST(struct stored_file) stored_files;

/* In upstream's order. */
stored_files boot_files(const struct bootpkg_resolver *resolver);

/* In bytewise order. A package that did not load has no blobs. */
stored_files far_files(const struct bootpkg_far *far);
stored_files package_blobs(const struct bootpkg_package *package);
stored_files all_files(const struct bootpkg_package *package);

/* Each file's stated root, or else its actual one. */
struct bootpkg_hash *stated_roots(stored_files files);
struct bootpkg_hash *actual_roots(stored_files files);

/* Look a file up and verify it. Null data, and a message, on failure. */
struct bootpkg_span read_below(const struct bootpkg_node *directory, struct bootpkg_span path,
                               struct bootpkg_error *error);

/* All of /boot, as the package of unpackaged components. */
struct bootpkg_package boot_package(const struct bootpkg_resolver *resolver);

#endif
