/* What a `struct bootpkg_node` holds. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_NODE_H
#define BOOTPKG_RESOLVER_PACKAGE_NODE_H

#include "resolver/package/state.h"

enum node_kind {
    NODE_NONE,        /* a cleared node */
    NODE_STORED_FILE, /* a slot of the store: a blob, or a file of /boot */
    NODE_META_FILE,   /* a file inside a meta.far */
    NODE_HASH_FILE,   /* "meta" */
    NODE_BOOT_DIRECTORY,
    NODE_CONTENT_DIRECTORY, /* a package's root, or a directory of meta/contents */
    NODE_META_DIRECTORY,
};

struct OPAQUE_VIEW node {
    const struct bootpkg_resolver *resolver;
    enum node_kind kind;
    uint32_t slot; /* a stored file's own; in a package, the meta.far's */
    bool is_executable;
    struct bootpkg_range range; /* of a directory */
    struct bootpkg_span bytes;  /* of a file, not yet verified */

    struct bootpkg_far far;
    struct bootpkg_span contents;
    const uint32_t *contents_order;
};
_Static_assert(sizeof(struct node) <= sizeof(struct bootpkg_node), "node");

static inline const struct node *node_of(const struct bootpkg_node *node)
{
    return (const struct node *)node;
}

static inline struct node *node_to_fill(struct bootpkg_node *node)
{
    return (struct node *)node;
}

static inline bool node_is_directory(const struct node *node)
{
    return node->kind >= NODE_BOOT_DIRECTORY;
}

/* The rows of a directory. It borrows from `*directory`. */
struct bootpkg_table bootpkg_node_table(const struct node *directory);

/* A package's directory "meta", given any node of that package. */
struct node bootpkg_meta_directory(const struct node *package);

/* The row's line of meta/contents. */
static inline struct bootpkg_line content_line(const struct node *package, uint32_t position)
{
    return bootpkg_line_at(package->contents,
                           package->contents_order ? package->contents_order[position] : position);
}

#endif
