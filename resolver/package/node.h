/* From a node to the bytes, or the rows, that it stands for. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_NODE_H
#define BOOTPKG_RESOLVER_PACKAGE_NODE_H

#include "resolver/package/node_layout.h"
#include "resolver/package/state.h"

_Static_assert(sizeof(struct node) <= sizeof(struct bootpkg_node), "node");

/* A directory node with its bytes in hand, for the length of one call. */
struct directory {
    enum node_kind kind;
    struct bootpkg_range range;
    const struct bootpkg_resolver *resolver;
    struct bootpkg_far far;
    struct bootpkg_span contents;
    const uint32_t *contents_order;
};

/*@ predicate has_rows(struct directory it) =
        is_far(it.far) && readable(it.contents) && it.contents.size <= UINT32_MAX &&
        (it.kind == NODE_META_DIRECTORY ||
         it.kind == NODE_CONTENT_DIRECTORY && orders(it.contents_order, it.range.end) ||
         it.kind == NODE_BOOT_DIRECTORY && is_open(it.resolver) &&
             it.range.end <= slots_in(store_of(it.resolver))); */

/*@ assigns \nothing; ensures \result == &node->view; */
static inline const struct node *node_of(const struct bootpkg_node *node)
{
    return (const struct node *)node;
}

/*@ assigns \nothing; ensures \result == &node->view; */
static inline struct node *node_to_fill(struct bootpkg_node *node)
{
    return (struct node *)node;
}

/*@ requires is_input(node);
    assigns \nothing; ensures \result <==> node->kind >= NODE_BOOT_DIRECTORY; */
static inline bool node_is_directory(const struct node *node)
{
    return node->kind >= NODE_BOOT_DIRECTORY;
}

/* Ask the store for a file that has been prepared. Fails with NOT_FILE, or as the store does. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_node_body(const struct node *file,
                                                       enum bootpkg_use use,
                                                       struct bootpkg_body *body,
                                                       struct bootpkg_error *error);

/* Ask the store for a directory. Fails with BLOB_DAMAGED if its meta.far has since failed. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_node_directory(const struct node *node,
                                                            struct directory *directory,
                                                            struct bootpkg_error *error);

/* Ask the store for a node of either kind, only to learn whether it can still be had. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_node_admit(const struct node *node,
                                                        struct bootpkg_error *error);

/* The rows of a directory. It borrows from `*directory`. */
/*@ requires \valid(directory) && has_rows(*directory);
    assigns \nothing; ensures is_table(\result) && \result.range == directory->range;
    ensures directory->kind == NODE_CONTENT_DIRECTORY ==>
        \result.order == directory->contents_order;
    ensures directory->kind == NODE_BOOT_DIRECTORY ==> \result.order != \null; */
struct bootpkg_table bootpkg_directory_table(const struct directory *directory);

/* The rows of a meta.far that lie below "meta". */
/*@ requires \valid(far) && is_far(*far); assigns \nothing; */
struct bootpkg_range bootpkg_meta_range(const struct bootpkg_far *far);

/* The row's line of meta/contents. */
/*@ requires \valid_read(package) && has_rows(*package);
    requires package->kind == NODE_CONTENT_DIRECTORY && position < package->range.end;
    assigns \nothing; ensures readable(\result.hash_text); */
static inline struct bootpkg_line content_line(const struct directory *package, uint32_t position)
{
    return bootpkg_line_at(package->contents,
                           package->contents_order ? package->contents_order[position] : position);
}

#endif
