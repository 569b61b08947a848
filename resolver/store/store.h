/* The read-only blob store. Package code reaches blobs only through this. */
#ifndef BOOTPKG_RESOLVER_STORE_STORE_H
#define BOOTPKG_RESOLVER_STORE_STORE_H

#include "base/status.h"
#include "resolver/store/workspace.h"
#include <bootpkg/resolver.h>

enum verdict {
    UNJUDGED,
    PASSED,
    FAILED
};

/* Where a slot's bytes are. They have not been verified. */
struct bootpkg_location {
    struct bootpkg_span bytes;
    bootpkg_handle vmo;
    uint32_t vmo_offset;
    uint32_t image_page; /* where a BOOTFS directory says that they are; 0 in any other store */
};

struct bootpkg_store;

/* A slot numbers a stored file. A name is a root in 64 lower-case digits. */
struct bootpkg_store_ops {
    bool (*find)(const struct bootpkg_store *store, struct bootpkg_span name, uint32_t *slot);
    /* The name of the blob that this slot is, or shares bytes with. */
    struct bootpkg_span (*name)(const struct bootpkg_store *store, uint32_t slot);
    enum bootpkg_status (*locate)(struct bootpkg_store *store, uint32_t slot,
                                  struct bootpkg_location *location, struct bootpkg_error *error);
    /* The first blob that has this slot's bytes. If there is none, the slot is passed. */
    bool (*original)(struct bootpkg_store *store, uint32_t slot, uint32_t *original);
    /* Given the actual root of a slot's bytes, pass or fail every slot that has those bytes. */
    void (*judge)(struct bootpkg_store *store, uint32_t slot, struct bootpkg_span root);
};

struct bootpkg_store {
    const struct bootpkg_store_ops *ops;
    uint32_t slot_count;
    _Atomic uint8_t *verdicts; /* by slot */
    enum bootpkg_verify policy;
    uint32_t backends;
    _Atomic uint64_t blobs_hashed, bytes_hashed;
};

/* Find a blob by 64 hex digits of either case. Fails with BLOB_MISSING. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_find(const struct bootpkg_store *store,
                                                        struct bootpkg_span hash_text,
                                                        uint32_t *slot,
                                                        struct bootpkg_error *error);

/* Hash a slot, unless that has been done. Fails with BLOB_DAMAGED, or as `locate` does. */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_store_verify(struct bootpkg_store *store, uint32_t slot, struct bootpkg_error *error);

/* Fails with BLOB_DAMAGED if the slot is already known to be. */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_store_verdict(struct bootpkg_store *store, uint32_t slot, struct bootpkg_error *error);

static inline bool store_is_judged(const struct bootpkg_store *store, uint32_t slot)
{
    return atomic_load(&store->verdicts[slot]) != UNJUDGED;
}

/* A failure is never taken back. */
static inline void store_mark(struct bootpkg_store *store, uint32_t slot, bool passed)
{
    if (atomic_load(&store->verdicts[slot]) != FAILED)
        atomic_store(&store->verdicts[slot], passed ? PASSED : FAILED);
}

static inline bool store_verifies_blobs(const struct bootpkg_store *store)
{
    return store->policy == BOOTPKG_VERIFY_OPEN || store->policy == BOOTPKG_VERIFY_ALL;
}

/* Apply the policy to a slot that is about to be used. */
static inline enum bootpkg_status store_admit_blob(struct bootpkg_store *store, uint32_t slot,
                                                   struct bootpkg_error *error)
{
    return store_verifies_blobs(store) ? bootpkg_store_verify(store, slot, error)
                                       : bootpkg_store_verdict(store, slot, error);
}

static inline enum bootpkg_status store_admit_meta_far(struct bootpkg_store *store, uint32_t slot,
                                                       struct bootpkg_error *error)
{
    return store->policy != BOOTPKG_VERIFY_NONE ? bootpkg_store_verify(store, slot, error)
                                                : bootpkg_store_verdict(store, slot, error);
}

/* Check every blob, sharing hash lanes among them, and report the first that fails. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_store_verify_all(struct bootpkg_store *store,
                                                              struct bootpkg_error *error);

/*
 * The two halves of verifying, for a caller that hashes on its own threads. The first says whether
 * a slot must be hashed: of slots that share bytes, only one must. The second takes the result.
 */
bool bootpkg_store_must_hash(struct bootpkg_store *store, uint32_t slot);
void bootpkg_store_record(struct bootpkg_store *store, uint32_t slot,
                          const struct bootpkg_hash *root);

#endif
