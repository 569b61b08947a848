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

/* Null if there is not enough left. */
static inline void *workspace_take(struct bootpkg_workspace *workspace, size_t size)
{
    size_t used = atomic_load(&workspace->used);
    do {
        if (workspace_piece(size) > workspace->size - used)
            return NULL;
    } while (!atomic_compare_exchange_weak(&workspace->used, &used, used + workspace_piece(size)));
    return workspace->bytes + used;
}

#endif
