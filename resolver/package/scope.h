/* Walking over the slots that a node covers, or over all of a store. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_SCOPE_H
#define BOOTPKG_RESOLVER_PACKAGE_SCOPE_H

#include "resolver/package/node.h"

/* A run of slots, and then the blobs of a run of rows in a package's meta/contents. */
struct bootpkg_scope {
    uint32_t slot, end_slot;
    struct node rows;
};

struct bootpkg_scope bootpkg_whole_scope(const struct bootpkg_resolver *resolver);
struct bootpkg_scope bootpkg_node_scope(const struct node *node);

static inline bool scope_has_more(const struct bootpkg_scope *scope)
{
    return scope->slot < scope->end_slot || scope->rows.range.begin < scope->rows.range.end;
}

/* Take the next slot, which may have come before. If it fails, as a lookup does, it still moves on.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_scope_take(struct bootpkg_scope *scope, uint32_t *slot,
                                                        struct bootpkg_error *error);

#endif
