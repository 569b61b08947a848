/*
 * The nodes of a Merkle tree, hashed side by side.
 *
 * Every node's message has the same length: a 12-byte header, and 8 KiB padded with zeros. So any
 * nodes, of any blobs and levels, can share the lanes of a kernel and move in step. Most of a small
 * blob's node, and of a parent, is zeros: while every lane has zeros, `run_zeros` is used.
 */
#ifndef BOOTPKG_MERKLE_NODE_H
#define BOOTPKG_MERKLE_NODE_H

#include "base/span.h"
#include "merkle/backend.h"

enum {
    NODE_SIZE = 8192,
    DIGESTS_PER_NODE = NODE_SIZE / sizeof(struct bootpkg_hash)
};

/* The message is the `absorbed` bytes so far, then `data`, then zeros. */
struct bootpkg_merkle_node {
    uint32_t state[8];
    uint8_t block[SHA_BLOCK_SIZE]; /* starts with the absorbed bytes that `state` still lacks */
    uint32_t absorbed, data_size;
    const uint8_t *data;
};

/* The kernel that does `count` nodes most cheaply. */
const struct bootpkg_kernel *bootpkg_kernel_for(uint32_t backends, size_t count);

/* Start the `index`th node of a level. Only level 0 has `data`; the others absorb digests. */
void bootpkg_node_begin(struct bootpkg_merkle_node *node, unsigned level, uint64_t index,
                        struct bootpkg_span data);

void bootpkg_node_absorb(struct bootpkg_merkle_node *node, const struct bootpkg_hash *digest,
                         const struct bootpkg_kernel *kernel);

/* Hash up to MAX_LANES nodes to their ends. */
void bootpkg_nodes_finish(struct bootpkg_merkle_node *nodes, size_t count, uint32_t backends);

/* The digest of a finished node. */
struct bootpkg_hash bootpkg_node_digest(const struct bootpkg_merkle_node *node);

/* The one node that is not padded: the root of the empty blob. */
struct bootpkg_hash bootpkg_empty_root(uint32_t backends);

#endif
