/* The bytes that each package of an image owns and shares. */
#ifndef BOOTPKG_TOOL_IMAGE_SIZES_H
#define BOOTPKG_TOOL_IMAGE_SIZES_H

#include "tool/image/catalog.h"

struct blob_use {
    const char *root;
    size_t size, packages;
    const struct catalog_package *last_user;
    const char *first_use;
    bool is_in_blobfs;
};

struct package_blob {
    struct bootpkg_span path; /* the first, if the package has it under several */
    const struct blob_use *blob;
};

struct size_row {
    const struct catalog_package *package;
    LIST(struct package_blob) blobs;
    size_t own, shared, in_blobfs;
};

struct sizes {
    LIST(struct size_row) rows;
    LIST(struct blob_use *) blobs;
    stored_files other_files; /* one for each body that no package uses */
    struct map uses_by_root, blobfs;
    bool has_blobfs_list;
    size_t stored, saved, other, in_blobfs, bootfs, compressed;
};

/* The caller may first fill in `blobfs`, a set of roots as text. */
void count_sizes(struct sizes *sizes, struct image *image);

/* "NAME", or for a subpackage, "NAME (in PARENT)". */
const char *row_name(const struct size_row *row);

#endif
