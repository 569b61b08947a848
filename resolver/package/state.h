/* An open resolver, which lives at the start of its workspace. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_STATE_H
#define BOOTPKG_RESOLVER_PACKAGE_STATE_H

#include "resolver/package/index.h"
#include "resolver/store/bootfs_store.h"
#include "resolver/store/loose_store.h"

struct bootpkg_resolver {
    struct bootpkg_options options;
    struct bootpkg_store *store;
    const struct bootpkg_table *boot; /* null if there is no /boot */
    struct bootpkg_index index;
    struct bootpkg_workspace workspace;
    _Atomic uint64_t packages_decoded;

    /* Both are null in a resolver that owns no handle and no mapping. */
    struct bootpkg_vmo_cache *children;
    void (*close)(struct bootpkg_resolver *resolver);
};

/* Callers hold a resolver as const, because all that changes in it is atomic. */
static inline struct bootpkg_resolver *shared_state(const struct bootpkg_resolver *resolver)
{
    return (struct bootpkg_resolver *)resolver;
}

/* The workspace that any resolver needs, besides its store and index. */
size_t bootpkg_resolver_workspace(void);

/* How many entries an unchecked BOOTFS has. */
uint32_t bootpkg_count_entries(struct bootpkg_span bootfs);

/* The steps of opening: create, then attach a store, and then open the index. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_resolver_create(const struct bootpkg_options *options,
                                                             void *workspace, size_t workspace_size,
                                                             struct bootpkg_resolver **resolver,
                                                             struct bootpkg_error *error);
void bootpkg_resolver_attach(struct bootpkg_resolver *resolver, struct bootpkg_store *store);
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolver_attach_bootfs(struct bootpkg_resolver *resolver, struct bootpkg_span bootfs,
                               struct bootpkg_error *error);
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolver_open_bootfs_index(struct bootpkg_resolver *resolver, struct bootpkg_error *error);

/* Both of those steps, for separate blobs that have been filled in. */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolver_attach_blobs(struct bootpkg_resolver *resolver, struct bootpkg_loose_store *store,
                              struct bootpkg_span index, struct bootpkg_error *error);

/* The last step: apply the policy VERIFY_ALL, and then hand the resolver over, or else close it. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_resolver_finish(struct bootpkg_resolver *opened,
                                                             struct bootpkg_resolver **resolver,
                                                             struct bootpkg_error *error);

/* The unverified bytes of a file in /boot; null data if there is none. */
struct bootpkg_span bootpkg_boot_file(const struct bootpkg_resolver *resolver,
                                      struct bootpkg_span path);

#endif
