/* What lies in the opaque words of a `struct bootpkg_node`. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_NODE_LAYOUT_H
#define BOOTPKG_RESOLVER_PACKAGE_NODE_LAYOUT_H

#include "base/span.h"
#include "resolver/store/range.h"

enum node_kind {
    NODE_NONE,        /* a cleared node */
    NODE_STORED_FILE, /* a slot of the store: a blob, or a file of /boot */
    NODE_META_FILE,   /* a file inside a meta.far */
    NODE_HASH_FILE,   /* "meta" */
    NODE_BOOT_DIRECTORY,
    NODE_CONTENT_DIRECTORY, /* a package's root, or a directory of meta/contents */
    NODE_META_DIRECTORY,
};

/* A part of a meta.far. */
struct extent {
    uint32_t offset, size;
};

/* It has no pointer into a blob. Whatever needs bytes asks the store, each time. */
struct OPAQUE_VIEW node {
    const struct bootpkg_resolver *resolver;
    enum node_kind kind;
    uint32_t slot; /* a stored file's own; in a package, the meta.far's */
    bool is_executable;
    struct bootpkg_range range; /* of a directory */
    uint32_t offset;            /* of a file inside a meta.far */
    uint64_t size; /* of a file; of a directory under meta/, how many files meta/ has */

    struct extent far_entries, far_names, contents;
    const uint32_t *contents_order;
};

#endif
