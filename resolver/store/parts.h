/*
 * Inside a plan. Its blobs' chunks are laid end to end, and a position along them counts bytes of
 * work. A step takes the work between two positions, with one atomic operation, and all its leaves
 * share hash lanes. If it takes only a part of a chunk, it leaves its digests in the plan. The
 * thread that hashes the last piece of a chunk, or of a blob, joins the digests of all the pieces.
 */
#ifndef BOOTPKG_RESOLVER_STORE_PARTS_H
#define BOOTPKG_RESOLVER_STORE_PARTS_H

#include "merkle/scheduler.h"
#include "resolver/store/backing.h"
#include "resolver/store/plan.h"

/* A step may end inside a chunk, after a whole number of slices. */
enum {
    SLICE_SIZE = 16 * NODE_SIZE
};

/* One chunk of a blob. A blob's parts are adjacent and in order. */
struct part {
    struct bootpkg_span blob;
    uint64_t position;
    /* The blob's, if it is more than a slice: one for each chunk, and then one for each leaf. */
    struct bootpkg_hash *digests;
    uint32_t slot, chunk;
    _Atomic uint32_t leaves_done; /* if steps share this chunk */
    _Atomic uint32_t chunks_done; /* kept in the blob's first part */
};

struct bootpkg_plan {
    struct bootpkg_store *store;
    bootpkg_watcher *watcher;
    void *context;
    struct part *parts;
    size_t count;
    struct bootpkg_hash *digests; /* the lowest of the blobs' */
    uint64_t end;
    _Atomic uint64_t taken;
    uint32_t slot_count;  /* the store's, when the plan began */
    uint8_t is_planned[]; /* a bit for each of those slots */
};

static inline size_t leaf_count(size_t size)
{
    return (size + NODE_SIZE - 1) / NODE_SIZE;
}

/* A short leaf costs as much as a whole one, and the empty blob costs one block. */
static inline uint64_t work_of(const struct part *part)
{
    size_t size = chunk_of(part->blob, part->chunk).size;
    return size ? round_up(size, NODE_SIZE) : SHA_BLOCK_SIZE;
}

#endif
