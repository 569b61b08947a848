/*
 * A few child VMOs, kept so that a file in constant use has only one. On Zircon each live child
 * slows the page faults of its parent. A thread takes a handle out while it uses it, so none waits.
 */
#ifndef BOOTPKG_RESOLVER_STORE_VMO_CACHE_H
#define BOOTPKG_RESOLVER_STORE_VMO_CACHE_H

#include <bootpkg/base.h>
#include <stdatomic.h>

enum {
    VMO_CACHE_SIZE = 64
};

struct bootpkg_vmo_cache {
    _Atomic uint64_t entries[VMO_CACHE_SIZE]; /* a key above a handle, or 0 */
    _Atomic uint32_t misses;
};

struct bootpkg_cached_vmo {
    uint32_t key;       /* never 0 */
    bootpkg_handle vmo; /* 0 if the cache had none */
    uint32_t place;
};

struct bootpkg_cached_vmo bootpkg_vmo_cache_take(struct bootpkg_vmo_cache *cache, uint32_t key);

/* Put back what was taken, or a new VMO in its stead. This closes any that had the place. */
void bootpkg_vmo_cache_put(struct bootpkg_vmo_cache *cache, struct bootpkg_cached_vmo cached);

void bootpkg_vmo_cache_clear(struct bootpkg_vmo_cache *cache);

#endif
