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

/* What a piece of `size` bytes takes up. */
static inline size_t workspace_piece(size_t size)
{
    return round_up(size, 8);
}

/* Null if there is not enough left. What is taken next is aligned only as well as `size` is. */
static inline void *workspace_take_exactly(struct bootpkg_workspace *workspace, size_t size)
{
    size_t used = atomic_load(&workspace->used);
    do {
        if (size > workspace->size - used)
            return NULL;
    } while (!atomic_compare_exchange_weak(&workspace->used, &used, used + size));
    return workspace->bytes + used;
}

static inline void *workspace_take(struct bootpkg_workspace *workspace, size_t size)
{
    return workspace_take_exactly(workspace, workspace_piece(size));
}

/* Memory to use until more is taken, while no other thread has the workspace; or null. */
static inline void *workspace_borrow(struct bootpkg_workspace *workspace, size_t size)
{
    size_t used = atomic_load(&workspace->used);
    return size <= workspace->size - used ? workspace->bytes + used : NULL;
}

#endif
