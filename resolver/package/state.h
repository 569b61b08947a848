/* An open resolver, which lives at the start of its workspace. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_STATE_H
#define BOOTPKG_RESOLVER_PACKAGE_STATE_H

#include "resolver/package/index.h"
#include "resolver/package/memo.h"
#include "resolver/store/bootfs_store.h"

struct bootpkg_resolver {
    struct bootpkg_options options;
    struct bootpkg_store *store;
    const struct bootpkg_table *boot; /* null if there is no /boot */
    struct bootpkg_index index;
    struct bootpkg_workspace workspace;
    struct bootpkg_memo memo;

    /* Both are null in a resolver that owns no handle and no mapping. */
    struct bootpkg_vmo_cache *children;
    void (*close)(struct bootpkg_resolver *resolver);
};

/* Callers hold a resolver as const, because all that changes in it is atomic. */
static inline struct bootpkg_resolver *shared_state(const struct bootpkg_resolver *resolver)
{
    return (struct bootpkg_resolver *)resolver;
}

#endif
