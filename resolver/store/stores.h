/* Making a store: over a BOOTFS, or over blobs that the caller gives one by one. */
#ifndef BOOTPKG_RESOLVER_STORE_STORES_H
#define BOOTPKG_RESOLVER_STORE_STORES_H

#include "resolver/store/store.h"
#include "resolver/store/table.h"
#include "resolver/store/vmo_cache.h"
#include "resolver/store/workspace.h"
#include <bootpkg/on_demand.h>
#include <bootpkg/vmo.h>

/* The workspace for a BOOTFS store, and for what is taken `afterwards`, which opening borrows. */
size_t bootpkg_bootfs_store_workspace(size_t entries, size_t afterwards);

/* Check and sort the directory, whose `entries` were counted. Every entry gets a slot. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_store_open(
    const struct bootpkg_bootfs *bootfs, uint32_t entries, const struct bootpkg_options *options,
    struct bootpkg_workspace *workspace, struct bootpkg_store **store, struct bootpkg_error *error);

/* The paths of a BOOTFS store. A row's position is its slot, and no body can be reached from it. */
const struct bootpkg_table *bootpkg_bootfs_store_paths(const struct bootpkg_store *store);

/* The workspace that the next call takes. */
size_t bootpkg_moved_files_workspace(uint32_t entries, size_t moved_count);

/*
 * Have a BOOTFS store find some bodies in VMOs of their own. It also gets room for child VMOs,
 * which closing it gives up. Close it after a failure too.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_bootfs_store_move(struct bootpkg_store *store, bootpkg_handle vmar,
                          const struct bootpkg_moved_file *moved, size_t moved_count,
                          struct bootpkg_workspace *workspace, struct bootpkg_vmo_cache **children,
                          struct bootpkg_error *error);

size_t bootpkg_loose_store_workspace(size_t capacity);

/* Make an empty store with room for `capacity` blobs. That room is not touched yet. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_loose_store_open(size_t capacity,
                                                              const struct bootpkg_options *options,
                                                              struct bootpkg_workspace *workspace,
                                                              struct bootpkg_store **store,
                                                              struct bootpkg_error *error);

/* Let it take blobs in VMOs, each of which is mapped into `vmar` at its first use. */
void bootpkg_loose_store_use_vmos(struct bootpkg_store *store, bootpkg_handle vmar);

/* The same, but it needs any blob that it lacks, owns the handles, and takes a handle 0 for none.
 */
void bootpkg_loose_store_on_demand(struct bootpkg_store *store, bootpkg_handle vmar,
                                   uint64_t most_hashed);

/*
 * Add a blob to a store that has room. Others may be using the store, but not adding to it.
 * Fails with INVALID_OPTIONS if it has that root already.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_loose_store_add(struct bootpkg_store *store,
                                                             const struct bootpkg_blob *blob,
                                                             struct bootpkg_error *error);
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_loose_store_add_vmo(struct bootpkg_store *store, const struct bootpkg_vmo_blob *blob,
                            uint64_t size, struct bootpkg_error *error);

#endif
