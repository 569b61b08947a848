/* An open resolver, which lives at the start of its workspace. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_STATE_H
#define BOOTPKG_RESOLVER_PACKAGE_STATE_H

#include "resolver/package/index.h"
#include "resolver/package/memo.h"
#include "resolver/store/store.h"
#include "resolver/store/table.h"

struct bootpkg_resolver {
    struct bootpkg_options options;
    struct bootpkg_store *store;
    const struct bootpkg_table *boot; /* null if there is no /boot */
    struct bootpkg_index index;
    struct bootpkg_workspace workspace;
    struct bootpkg_memo memo;
    struct bootpkg_lock supplying;      /* held for no system call */
    struct bootpkg_vmo_cache *children; /* null if it keeps no child VMOs */
};

/* Callers hold a resolver as const, because all that changes in it is atomic or locked. */
static inline struct bootpkg_resolver *shared_state(const struct bootpkg_resolver *resolver)
{
    return (struct bootpkg_resolver *)resolver;
}

#endif
