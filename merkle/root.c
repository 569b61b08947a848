/* From the digests of a blob's chunks to its root. */
#include "merkle/scheduler.h"

/* Levels 2 to 5 cover 2^53 bytes, which is more than an address space holds. */
enum {
    FIRST_LEVEL = 2,
    LEVELS = 4
};

struct tree {
    uint32_t backends;
    size_t chunks;
    struct bootpkg_merkle_node open[LEVELS];
    struct bootpkg_hash digest; /* of the latest chunk, and in the end the root */
};

/* Chunks come in order. */
static void add_chunk(struct tree *tree, size_t index)
{
    size_t count = tree->chunks;
    for (unsigned level = 0; count > 1 && level < LEVELS; level++) {
        struct bootpkg_merkle_node *node = &tree->open[level];
        if (index % DIGESTS_PER_NODE == 0)
            bootpkg_node_begin(node, FIRST_LEVEL + level, index / DIGESTS_PER_NODE, NO_SPAN);
        bootpkg_node_absorb(node, &tree->digest, bootpkg_kernel_for(tree->backends, 1));
        if ((index + 1) % DIGESTS_PER_NODE != 0 && index + 1 != count)
            return;
        bootpkg_nodes_finish(node, 1, tree->backends);
        tree->digest = bootpkg_node_digest(node);
        index /= DIGESTS_PER_NODE;
        count = (count - 1) / DIGESTS_PER_NODE + 1;
    }
}

struct bootpkg_hash bootpkg_merkle_join(const struct bootpkg_hash *digests, size_t count,
                                        uint32_t backends)
{
    struct tree tree = {.backends = backends, .chunks = count};
    for (size_t chunk = 0; chunk < count; chunk++) {
        tree.digest = digests[chunk];
        add_chunk(&tree, chunk);
    }
    return tree.digest;
}

struct bootpkg_hash bootpkg_merkle_root(struct bootpkg_span bytes, uint32_t backends)
{
    struct tree tree = {.backends = backends, .chunks = chunk_count(bytes.size)};
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, backends, bootpkg_keep_digest, &tree.digest);
    for (size_t chunk = 0; chunk < tree.chunks; chunk++) {
        bootpkg_scheduler_add(&scheduler, chunk_of(bytes, chunk), chunk, 0);
        bootpkg_scheduler_flush(&scheduler);
        add_chunk(&tree, chunk);
    }
    return tree.digest;
}
