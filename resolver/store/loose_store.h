/*
 * A store of blobs that are given one by one, in memory or in VMOs.
 *
 * They form a search tree from slot 0 down, in which each level goes by the next bit of the name.
 * It needs no balancing and no clearing, and is never deeper than a name has bits.
 */
#ifndef BOOTPKG_RESOLVER_STORE_LOOSE_STORE_H
#define BOOTPKG_RESOLVER_STORE_LOOSE_STORE_H

#include "resolver/store/backing.h"
#include "resolver/store/stores.h"

struct bootpkg_loose_blob {
    char name[HASH_DIGITS];
    _Atomic uint32_t branches[2];  /* slots, or 0 */
    _Atomic(const uint8_t *) data; /* null until it is mapped */
    _Atomic uint64_t size;         /* until then, it may be BOOTPKG_SIZE_OF_VMO */
    bootpkg_handle vmo;
};

struct bootpkg_loose_store {
    struct bootpkg_store store;
    struct bootpkg_loose_blob *blobs; /* by slot */
    bootpkg_handle vmar;

    /* Gives a blob in a VMO its bytes. A program that has no VMOs does not link it. */
    enum bootpkg_status (*map)(bootpkg_handle vmar, struct bootpkg_loose_blob *blob,
                               struct bootpkg_error *error);
};

/* What the two calls to add share. `bytes` has null data for a blob in a VMO. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_loose_store_insert(struct bootpkg_store *store,
                                                                const struct bootpkg_hash *root,
                                                                struct bootpkg_span bytes,
                                                                bootpkg_handle vmo,
                                                                struct bootpkg_error *error);

#endif
