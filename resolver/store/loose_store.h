/* A blob store over blobs that the caller supplies one by one, in VMOs or in memory. */
#ifndef BOOTPKG_RESOLVER_STORE_LOOSE_STORE_H
#define BOOTPKG_RESOLVER_STORE_LOOSE_STORE_H

#include "resolver/store/backing.h"
#include "resolver/store/workspace.h"

#define UNKNOWN_SIZE UINT64_MAX

struct bootpkg_loose_blob {
    struct bootpkg_hash_text name;
    bootpkg_handle vmo;
    _Atomic(const uint8_t *) data; /* null until it is mapped */
    _Atomic uint64_t size;
};

struct bootpkg_loose_store;

/* Gives a blob its bytes. Several threads may call it for one blob. */
typedef enum bootpkg_status bootpkg_map_fn(const struct bootpkg_loose_store *store,
                                           struct bootpkg_loose_blob *blob,
                                           struct bootpkg_error *error);

struct bootpkg_loose_store {
    struct bootpkg_store store;
    struct bootpkg_loose_blob *blobs; /* by slot */
    uint32_t *by_name;
    bootpkg_map_fn *map; /* not needed if every blob comes with its bytes */
    bootpkg_handle vmar;
};

size_t bootpkg_loose_store_workspace(size_t count);

/* Make a store with `count` blank blobs. Fill them in, and then sort it. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_loose_store_create(size_t count,
                                                                struct bootpkg_workspace *workspace,
                                                                struct bootpkg_loose_store **store,
                                                                struct bootpkg_error *error);

/* Fails with INVALID_OPTIONS if a name is repeated. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_loose_store_sort(struct bootpkg_loose_store *store,
                                                              struct bootpkg_error *error);

#endif
