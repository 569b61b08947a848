/* Finding packages in the index. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_INDEX_H
#define BOOTPKG_RESOLVER_PACKAGE_INDEX_H

#include "boot/index.h"
#include "resolver/store/workspace.h"
#include <bootpkg/resolver.h>

/* A checked index, with its variant-0 entries in order of name. */
struct bootpkg_index {
    struct bootpkg_span text;
    enum index_form form;
    uint32_t *offsets;
    uint32_t count;
};

/*@ predicate is_index(struct bootpkg_index index) =
        readable(index.text) && index.text.size <= UINT32_MAX &&
        \valid_read(index.offsets + (0 .. index.count - 1)); */

/*@ assigns \nothing;
    ensures text.size <= UINT32_MAX ==> text.size / MIN_INDEX_ENTRY * 4 <= \result <= INT64_MAX; */
static inline size_t index_workspace(struct bootpkg_span text)
{
    return workspace_piece(text.size / MIN_INDEX_ENTRY * sizeof(uint32_t));
}

BOOTPKG_MUST_USE enum bootpkg_status bootpkg_index_open(struct bootpkg_span text,
                                                        enum index_form form,
                                                        struct bootpkg_workspace *workspace,
                                                        struct bootpkg_index *index,
                                                        struct bootpkg_error *error);

/* If a name is repeated the last one wins, as upstream has it. */
/*@ requires \valid_read(index) && is_index(*index) && readable(name) && \valid(hash);
    assigns *hash; */
bool bootpkg_index_find(const struct bootpkg_index *index, struct bootpkg_span name,
                        struct bootpkg_hash *hash);

/* Fill a cleared `*package` with the first name from `*row` on, and move past it. */
bool bootpkg_index_step(const struct bootpkg_index *index, uint32_t *row,
                        struct bootpkg_named_package *package);

#endif
