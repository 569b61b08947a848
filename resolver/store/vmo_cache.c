#include "resolver/store/vmo_cache.h"
#include "base/zircon.h"

struct bootpkg_cached_vmo bootpkg_vmo_cache_take(struct bootpkg_vmo_cache *cache, uint32_t key)
{
    for (uint32_t place = 0; place < VMO_CACHE_SIZE; place++) {
        uint64_t entry = atomic_load(&cache->entries[place]);
        if (entry >> 32 == key && atomic_compare_exchange_strong(&cache->entries[place], &entry, 0))
            return (struct bootpkg_cached_vmo){key, (bootpkg_handle)entry, place};
    }
    /* New VMOs take the places in turn, so the oldest goes first. */
    return (struct bootpkg_cached_vmo){key, 0,
                                       atomic_fetch_add(&cache->misses, 1) % VMO_CACHE_SIZE};
}

static void replace(struct bootpkg_vmo_cache *cache, uint32_t place, uint64_t entry)
{
    bootpkg_handle old = (bootpkg_handle)atomic_exchange(&cache->entries[place], entry);
    if (old)
        zx_handle_close(old);
}

void bootpkg_vmo_cache_put(struct bootpkg_vmo_cache *cache, struct bootpkg_cached_vmo cached)
{
    replace(cache, cached.place, (uint64_t)cached.key << 32 | cached.vmo);
}

void bootpkg_vmo_cache_clear(struct bootpkg_vmo_cache *cache)
{
    for (uint32_t place = 0; place < VMO_CACHE_SIZE; place++)
        replace(cache, place, 0);
}
