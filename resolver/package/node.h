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

/* A directory whose rows are all there. */
/*@ predicate has_rows(struct node node) =
        is_far(node.far) && readable(node.contents) && node.contents.size <= UINT32_MAX &&
        (node.kind == NODE_META_DIRECTORY ||
         node.kind == NODE_CONTENT_DIRECTORY &&
             (node.contents_order != \null
                  ? \valid_read(node.contents_order + (0 .. node.range.end - 1))
                  : node.range.end <= node.contents.size) ||
         node.kind == NODE_BOOT_DIRECTORY && \valid_read(node.resolver) &&
             \valid_read(node.resolver->boot) && is_table(*node.resolver->boot) &&
             node.range.end <= node.resolver->boot->range.end); */

static inline const struct node *node_of(const struct bootpkg_node *node)
{
    return (const struct node *)node;
}

static inline struct node *node_to_fill(struct bootpkg_node *node)
{
    return (struct node *)node;
}

/*@ requires \valid_read(node);
    assigns \nothing; ensures \result <==> node->kind >= NODE_BOOT_DIRECTORY; */
static inline bool node_is_directory(const struct node *node)
{
    return node->kind >= NODE_BOOT_DIRECTORY;
}

/* Fails with BLOB_DAMAGED if the node comes from a meta.far that has since failed its check. */
static inline enum bootpkg_status meta_far_verdict(const struct node *node,
                                                   struct bootpkg_error *error)
{
    bool is_from_meta_far = node->kind == NODE_CONTENT_DIRECTORY ||
                            node->kind == NODE_META_DIRECTORY || node->kind == NODE_META_FILE;
    return is_from_meta_far ? bootpkg_store_verdict(node->resolver->store, node->slot, error)
                            : BOOTPKG_OK;
}

/* The rows of a directory. It borrows from `*directory`. */
/*@ requires \valid(directory) && has_rows(*directory);
    assigns \nothing; ensures is_table(\result); */
struct bootpkg_table bootpkg_node_table(const struct node *directory);

/* A package's directory "meta", given any node of that package. */
/*@ requires \valid(package) && has_rows(*package); assigns \nothing; ensures has_rows(\result); */
struct node bootpkg_meta_directory(const struct node *package);

/* The row's line of meta/contents. */
static inline struct bootpkg_line content_line(const struct node *package, uint32_t position)
{
    return bootpkg_line_at(package->contents,
                           package->contents_order ? package->contents_order[position] : position);
}

#endif
