/*
 * Keeps hash lanes full, within one blob and across many.
 *
 * The unit of work is a chunk: the 2 MiB of a blob that lie under one node of level 1. The digest
 * of a blob's only chunk is its root. The digests of several are joined by bootpkg_merkle_join().
 */
#ifndef BOOTPKG_MERKLE_SCHEDULER_H
#define BOOTPKG_MERKLE_SCHEDULER_H

#include "merkle/node.h"

enum {
    CHUNK_SIZE = NODE_SIZE * DIGESTS_PER_NODE
};

static inline size_t chunk_count(size_t blob_size)
{
    return blob_size ? (blob_size - 1) / CHUNK_SIZE + 1 : 1;
}

static inline struct bootpkg_span chunk_of(struct bootpkg_span blob, size_t index)
{
    return span_first(span_after(blob, index * CHUNK_SIZE), CHUNK_SIZE);
}

/* Receives each chunk's digest, in no particular order. */
typedef void bootpkg_digest_fn(void *context, size_t tag, const struct bootpkg_hash *digest);

/* One that fills an array of digests, by tag. */
bootpkg_digest_fn bootpkg_keep_digest;

struct bootpkg_scheduler {
    uint32_t backends;
    const struct bootpkg_kernel *single_lane;
    bootpkg_digest_fn *deliver;
    void *context;

    size_t waiting;
    struct bootpkg_merkle_node nodes[MAX_LANES];
    struct bootpkg_merkle_job {
        size_t tag;
        size_t leaf : 62;   /* its index in the blob */
        bool is_last : 1;   /* of its chunk's leaves */
        bool is_result : 1; /* to be delivered, not absorbed by a parent */
    } jobs[MAX_LANES];

    struct bootpkg_merkle_node parent; /* absorbs the current chunk's leaves */
};

void bootpkg_scheduler_init(struct bootpkg_scheduler *scheduler, uint32_t backends,
                            bootpkg_digest_fn *deliver, void *context);
void bootpkg_scheduler_add(struct bootpkg_scheduler *scheduler, struct bootpkg_span chunk,
                           size_t index, size_t tag);

/* Add part of a chunk, from the blob's `leaf`th leaf on. Each leaf is delivered, under the next
 * tag. */
void bootpkg_scheduler_add_leaves(struct bootpkg_scheduler *scheduler, struct bootpkg_span bytes,
                                  size_t leaf, size_t tag);

/* Finish and deliver all that was added. */
void bootpkg_scheduler_flush(struct bootpkg_scheduler *scheduler);

/* The root of a blob, from the digests of all its chunks. */
struct bootpkg_hash bootpkg_merkle_join(const struct bootpkg_hash *digests, size_t count,
                                        uint32_t backends);

#endif
