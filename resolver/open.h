/* The steps that all ways of opening a resolver share. */
#ifndef BOOTPKG_RESOLVER_OPEN_H
#define BOOTPKG_RESOLVER_OPEN_H

#include "resolver/package/state.h"
#include "resolver/store/stores.h"

enum {
    SPARE_FOR_SORTING = 1024
};

/* The workspace that the packages of a store need, besides their index. */
static inline size_t packages_workspace(size_t slot_count)
{
    return memo_workspace(min_size(slot_count, BOOTFS_MAX_ENTRIES)) + SPARE_FOR_SORTING;
}

/* How many entries an unchecked BOOTFS has. */
uint32_t bootpkg_count_entries(struct bootpkg_span bootfs);

/* The steps of opening: create, then attach a store, and then open the index. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_resolver_create(const struct bootpkg_options *options,
                                                             void *workspace, size_t workspace_size,
                                                             struct bootpkg_resolver **resolver,
                                                             struct bootpkg_error *error);
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolver_attach_bootfs(struct bootpkg_resolver *resolver, struct bootpkg_span bootfs,
                               struct bootpkg_error *error);
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolver_open_bootfs_index(struct bootpkg_resolver *resolver, struct bootpkg_error *error);

/* The same for a store of separate blobs, given the text of their index. */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolver_attach_index(struct bootpkg_resolver *resolver, size_t capacity,
                              struct bootpkg_span index, struct bootpkg_error *error);

/* The last step: apply the policy VERIFY_ALL, and then hand the resolver over, or else close it. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_resolver_finish(struct bootpkg_resolver *opened,
                                                             struct bootpkg_resolver **resolver,
                                                             struct bootpkg_error *error);

#endif
