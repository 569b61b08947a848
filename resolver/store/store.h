/*
 * The read-only blob store, and the one door to a blob's bytes.
 *
 * A slot numbers a stored file: a blob, a hard link to one, or a plain file of /boot. Code above
 * the store keeps slots, and asks bootpkg_store_get() whenever it needs what one holds.
 */
#ifndef BOOTPKG_RESOLVER_STORE_STORE_H
#define BOOTPKG_RESOLVER_STORE_STORE_H

#include "base/status.h"
#include <bootpkg/resolver.h>

struct bootpkg_store;

enum bootpkg_use {
    USE_AS_META_FAR,
    USE_AS_DATA,
    USE_AS_CODE, /* a mapping would show the rest of its last page, so that is checked too */
};

struct bootpkg_body {
    struct bootpkg_span bytes;
    bootpkg_handle vmo; /* the VMO that they lie in, borrowed; 0 if there is none */
    uint32_t vmo_offset;
    uint32_t image_page; /* where a BOOTFS directory says that they are; 0 in any other store */
};

/*
 * Hash a slot if the policy asks that for this use, and it has not been done.
 * Fails as the door does, or with BLOB_NEEDED if the blob is left to a verifier.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_prepare(struct bootpkg_store *store,
                                                           uint32_t slot, enum bootpkg_use use,
                                                           struct bootpkg_error *error);

/*
 * The door. If the policy checks this use, it opens only for a slot that has passed, so prepare the
 * slot first. Under any policy it stays shut for one that has failed. It hashes nothing, and so
 * needs little stack.
 *
 * Fails with BLOB_DAMAGED, or as bootpkg_store_size() does.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_get(struct bootpkg_store *store, uint32_t slot,
                                                       enum bootpkg_use use,
                                                       struct bootpkg_body *body,
                                                       struct bootpkg_error *error);

/*
 * Find a blob by its root, or by that in 64 hex digits of either case.
 * Fails with BLOB_MISSING, or on demand with BLOB_NEEDED.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_find(const struct bootpkg_store *store,
                                                        struct bootpkg_span hash_text,
                                                        uint32_t *slot,
                                                        struct bootpkg_error *error);
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_find_root(const struct bootpkg_store *store,
                                                             const struct bootpkg_hash *root,
                                                             uint32_t *slot,
                                                             struct bootpkg_error *error);

/* The root that a slot is checked against, in lower-case digits; null data for a plain file. */
struct bootpkg_span bootpkg_store_name(const struct bootpkg_store *store, uint32_t slot);

/* Fails with SYSTEM_ERROR if the blob cannot be mapped, or BLOB_MISSING if none was supplied. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_size(struct bootpkg_store *store, uint32_t slot,
                                                        uint64_t *size,
                                                        struct bootpkg_error *error);

/* Hash a slot whatever the policy, unless that has been done. Fails as the door does. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_check(struct bootpkg_store *store, uint32_t slot,
                                                         struct bootpkg_error *error);

/* Check every slot, sharing hash lanes among them, and report the first that fails. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_check_all(struct bootpkg_store *store,
                                                             struct bootpkg_error *error);

uint32_t bootpkg_store_slot_count(const struct bootpkg_store *store);
bool bootpkg_store_is_on_demand(const struct bootpkg_store *store);

/* How many blobs and bytes have been hashed. */
struct bootpkg_counts bootpkg_store_counts(const struct bootpkg_store *store);

/* Give up any mappings and handles. */
void bootpkg_store_close(struct bootpkg_store *store);

#endif
