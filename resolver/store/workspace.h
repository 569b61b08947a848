/* The caller's memory, handed out once and never taken back. Any thread may take some. */
#ifndef BOOTPKG_RESOLVER_STORE_WORKSPACE_H
#define BOOTPKG_RESOLVER_STORE_WORKSPACE_H

#include "base/span.h"
#include <stdatomic.h>

struct bootpkg_workspace {
    uint8_t *bytes;
    size_t size;
    _Atomic size_t used;
};

/*@ predicate is_workspace(struct bootpkg_workspace *it) =
        \valid(it) && 0 < it->used <= it->size <= UINT32_MAX &&
        \valid(it->bytes + (0 .. it->size - 1)) && is_taken(it, 1, it); */

/* What a piece of `size` bytes takes up. */
/*@ assigns \nothing; ensures size <= INT64_MAX ==> size <= \result < size + 8; */
static inline size_t workspace_piece(size_t size)
{
    return (size + 7) / 8 * 8;
}

/* Null if there is not enough left. What is taken next is aligned only as well as `size` is. */
/*@ requires is_workspace(workspace);
    assigns workspace->used; ensures \old(workspace->used) <= workspace->used <= workspace->size;
    ensures \result ==> \result == \old(next_free(workspace)) &&
        \old(workspace->used) + size <= workspace->used; */
static inline void *workspace_take_exactly(struct bootpkg_workspace *workspace, size_t size)
{
    size_t used = atomic_load(&workspace->used);
    /*@ loop invariant used == workspace->used == \at(workspace->used, Pre);
        loop assigns used, workspace->used; loop variant 0; */
    do {
        if (size > workspace->size - used)
            return NULL;
    } while (!atomic_compare_exchange_weak(&workspace->used, &used, used + size));
    return workspace->bytes + used;
}

/*@ requires is_workspace(workspace) && size <= INT64_MAX;
    assigns workspace->used; ensures \old(workspace->used) <= workspace->used <= workspace->size;
    ensures \result ==> \result == \old(next_free(workspace)) &&
        \old(workspace->used) + size <= workspace->used; */
static inline void *workspace_take(struct bootpkg_workspace *workspace, size_t size)
{
    return workspace_take_exactly(workspace, workspace_piece(size));
}

/* Memory to use until more is taken, while no other thread has the workspace; or null. */
/*@ requires is_workspace(workspace);
    assigns \nothing;
    ensures \result ==> \result == next_free(workspace) &&
        workspace->used + size <= workspace->size; */
static inline void *workspace_borrow(struct bootpkg_workspace *workspace, size_t size)
{
    size_t used = atomic_load(&workspace->used);
    return size <= workspace->size - used ? workspace->bytes + used : NULL;
}

#endif
