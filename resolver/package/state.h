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
/*@ assigns \nothing; ensures \result == resolver; */
static inline struct bootpkg_resolver *shared_state(const struct bootpkg_resolver *resolver)
{
    return (struct bootpkg_resolver *)resolver;
}

/*@ predicate has_store(struct bootpkg_resolver *it) = \valid(it) && it->store == store_of(it);
    predicate has_index(struct bootpkg_resolver *it) = \valid(it) && is_index(it->index);
    predicate has_memo(struct bootpkg_resolver *it) =
        \valid(it) && it->memo.groups == groups_of(it) && \valid(all_groups(it));
    predicate is_boot(struct bootpkg_table *boot, struct bootpkg_resolver *it) =
        \valid(boot) && is_table(*boot) && boot->bootfs &&
        boot->range.end == slots_in(store_of(it));
    predicate has_boot(struct bootpkg_resolver *it) = \valid(it) && is_boot(it->boot, it); */

/*@ OPEN(resolver, has_store); assigns \nothing; ensures \result == store_of(resolver); */
static inline struct bootpkg_store *store_of(const struct bootpkg_resolver *resolver)
{
    return resolver->store;
}

/*@ OPEN(resolver, has_boot); assigns \nothing; ensures is_boot(\result, resolver); */
static inline const struct bootpkg_table *boot_table(const struct bootpkg_resolver *resolver)
{
    return resolver->boot;
}

/*@ OPEN(resolver, has_memo);
    assigns \nothing; ensures \result == &resolver->memo && has_memo(resolver); */
static inline struct bootpkg_memo *memo_of(const struct bootpkg_resolver *resolver)
{
    return &shared_state(resolver)->memo;
}

#endif
