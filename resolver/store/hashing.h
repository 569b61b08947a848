/* The one loop that hashes many blobs: for a step of a plan, and for a whole store. */
#ifndef BOOTPKG_RESOLVER_STORE_HASHING_H
#define BOOTPKG_RESOLVER_STORE_HASHING_H

#include "resolver/store/backing.h"
#include <bootpkg/verifier.h>

/* Some of a blob's leaves, all in one chunk. */
struct share {
    enum {
        WHOLE_BLOB,  /* it is judged as soon as it is hashed */
        WHOLE_CHUNK, /* it gives one digest */
        SOME_LEAVES, /* each gives a digest */
    } kind;
    uint32_t slot;
    struct bootpkg_span bytes; /* null data if there is nothing to hash */
    size_t first_leaf;
    size_t first_digest; /* an index into the work's `digests` */
};

struct work {
    struct bootpkg_store *store;
    size_t share_count;
    struct share (*share_at)(const struct work *work, size_t index);
    struct bootpkg_hash *digests;
    bootpkg_watcher *watcher;
    void *context; /* the watcher's */
};

/* Hash all the shares side by side. A blob that has been judged meanwhile is passed over. */
void bootpkg_store_hash(struct work *work);

#endif
