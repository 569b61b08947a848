/* A mapped BOOTFS as a blob store. Every entry has a slot, so this also backs /boot. */
#ifndef BOOTPKG_RESOLVER_STORE_BOOTFS_STORE_H
#define BOOTPKG_RESOLVER_STORE_BOOTFS_STORE_H

#include "resolver/store/backing.h"
#include "resolver/store/stores.h"

/* A body that is no longer in the image, but in a VMO of its own. */
struct bootpkg_moved_body {
    bootpkg_handle vmo;
    struct bootpkg_span mapping;
};

struct bootpkg_bootfs_store {
    struct bootpkg_store store;
    struct bootpkg_bootfs bootfs;
    struct bootpkg_bootfs directory_alone; /* for the tables, which others see */
    bootpkg_handle vmo;
    struct bootpkg_table files; /* its positions are slots */
    struct bootpkg_range blobs; /* the part of it below blob/ */
    uint32_t *by_body;          /* slots in order of body; of hard links, the first blob leads */

    const struct bootpkg_moved_body *moved;
    const uint32_t *moved_by_slot; /* 1 + an index into `moved`, or 0. Null if none was moved */
};

/*@ predicate has_entries(struct bootpkg_bootfs_store *it) =
        \valid(it) && is_bootfs(it->bootfs) && it->blobs.end <= it->store.slot_count &&
        \valid_read(it->files.order + (0 .. it->store.slot_count - 1)) &&
        \valid(it->by_body + (0 .. it->store.slot_count - 1)); */

/* The parts of opening: fill `by_name` with entry positions, and then `by_body` with slots. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_sort_names(const struct bootpkg_bootfs *bootfs,
                                                               uint32_t *by_name, uint32_t entries,
                                                               struct bootpkg_error *error);
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_sort_bodies(struct bootpkg_bootfs_store *store,
                                                                uint32_t *scratch,
                                                                struct bootpkg_error *error);

/* The slots whose bytes start at this offset. */
struct bootpkg_links bootpkg_bootfs_links_at(const struct bootpkg_bootfs_store *store,
                                             uint64_t offset);

/* Where a slot's entry is. Any other number, as `by_body` might hold, gives an empty one. */
/*@ requires has_entries(store); assigns \nothing; */
static inline uint32_t position_of(const struct bootpkg_bootfs_store *store, uint32_t slot)
{
    return slot < store->store.slot_count ? store->files.order[slot] : UINT32_MAX;
}

/* What follows "blob/" in the path of one of the `blobs`. */
/*@ requires has_entries(store) && slot < store->blobs.end;
    assigns \nothing; ensures readable(\result); */
static inline struct bootpkg_span path_below_blob(const struct bootpkg_bootfs_store *store,
                                                  uint32_t slot)
{
    return span_after(bootfs_name(&store->bootfs, store->files.order[slot]), sizeof "blob");
}

/* The root that names a slot; null data unless it is blob/ and a root. */
/*@ requires has_entries(store); assigns \nothing; ensures readable(\result); */
static inline struct bootpkg_span own_name(const struct bootpkg_bootfs_store *store, uint32_t slot)
{
    if (slot < store->blobs.begin || slot >= store->blobs.end)
        return NO_SPAN;
    struct bootpkg_span name = path_below_blob(store, slot);
    return bootpkg_is_blob_name(name) ? name : NO_SPAN;
}

/* The page where a slot's body starts. All empty bodies count as one, on page 0. */
/*@ requires has_entries(store); assigns \nothing; */
static inline uint32_t body_page(const struct bootpkg_bootfs_store *store, uint32_t slot)
{
    struct bootfs_extent extent = bootfs_extent(&store->bootfs, position_of(store, slot));
    return extent.size ? extent.offset / PAGE_BYTES : 0;
}

#endif
