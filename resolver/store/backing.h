/* The store's insides, where bytes are not yet checked. Nothing outside this folder includes it. */
#ifndef BOOTPKG_RESOLVER_STORE_BACKING_H
#define BOOTPKG_RESOLVER_STORE_BACKING_H

#include "resolver/store/store.h"
#include <stdatomic.h>

enum verdict {
    UNJUDGED,
    PASSED,
    FAILED
};

/* Slots that share one body. If any of them is a blob, the first is. */
struct bootpkg_links {
    const uint32_t *slots;
    uint32_t count;
};

#define NO_LINKS ((struct bootpkg_links){NULL, 0})

/*@ predicate are_links(struct bootpkg_links it) = \valid_read(it.slots + (0 .. it.count - 1)); */

/* What keeps the files says where they are, and has no say in verdicts. */
struct bootpkg_store_ops {
    /* `name` is in lower case. */
    bool (*find)(const struct bootpkg_store *store, struct bootpkg_span name, uint32_t *slot);
    struct bootpkg_span (*name)(const struct bootpkg_store *store, uint32_t slot);
    enum bootpkg_status (*locate)(struct bootpkg_store *store, uint32_t slot,
                                  struct bootpkg_body *body, struct bootpkg_error *error);
    /* A slot that shares its body with no other may have none. */
    struct bootpkg_links (*links)(const struct bootpkg_store *store, uint32_t slot);
};

struct bootpkg_store {
    const struct bootpkg_store_ops *ops;
    void (*close)(struct bootpkg_store *store); /* null if it makes no mapping and no handle */
    _Atomic uint8_t *verdicts;                  /* by slot */
    _Atomic uint32_t slot_count;
    bool is_on_demand;    /* more slots may come */
    uint64_t most_hashed; /* on demand: the largest blob that preparing hashes */
    enum bootpkg_verify policy;
    uint32_t backends;
    _Atomic uint64_t blobs_hashed, bytes_hashed;
};

/*@ requires readable(name) && reportable(error); assigns *error; ensures \result != BOOTPKG_OK; */
static inline enum bootpkg_status store_lacks(struct bootpkg_span name, struct bootpkg_error *error)
{
    return FAIL(error, BOOTPKG_BLOB_MISSING, "blob %.*s is missing", SPAN(name));
}

/*@ requires \valid_read(store) && \valid_read(store->verdicts + slot); assigns \nothing; */
static inline bool store_is_judged(const struct bootpkg_store *store, uint32_t slot)
{
    return atomic_load(&store->verdicts[slot]) != UNJUDGED;
}

/* The slot that stands for all with this one's body, so that the body is hashed only once. */
uint32_t bootpkg_store_first_link(const struct bootpkg_store *store, uint32_t slot);

/* What to hash for a slot. Null data if it has a verdict, has no name, or cannot be located. */
struct bootpkg_span bootpkg_store_unjudged_bytes(struct bootpkg_store *store, uint32_t slot);

/* Given the actual root of a slot's body, pass or fail every slot that has that body. */
void bootpkg_store_judge(struct bootpkg_store *store, uint32_t slot,
                         const struct bootpkg_hash *root);

#endif
