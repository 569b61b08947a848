#include "merkle/node.h"

enum {
    HEADER_SIZE = 12,
    MESSAGE_SIZE = HEADER_SIZE + NODE_SIZE,
    LAST_BLOCK = MESSAGE_SIZE / SHA_BLOCK_SIZE,
    ZERO_BLOCKS = 16,
};

/* What a lane reads while it pads a short node, or has no node. */
static const uint8_t zeros[ZERO_BLOCKS * SHA_BLOCK_SIZE];

const struct bootpkg_kernel *bootpkg_kernel_for(uint32_t backends, size_t count)
{
    const struct bootpkg_kernel *best =
        backends & BOOTPKG_BACKEND_PORTABLE ? &bootpkg_portable_kernel : NULL;
    for (const struct bootpkg_kernel *kernel = bootpkg_arch_kernels; kernel->lanes; kernel++) {
        if ((backends & (kernel->needs | kernel->unless)) != kernel->needs)
            continue;
        if (!best || kernel->cost * min_size(count, best->lanes) <
                         best->cost * min_size(count, kernel->lanes))
            best = kernel;
    }
    return best ? best : &bootpkg_portable_kernel;
}

void bootpkg_node_begin(struct bootpkg_merkle_node *node, unsigned level, uint64_t index,
                        struct bootpkg_span data)
{
    static const uint32_t initial_state[8] = {0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
                                              0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19};
    uint64_t position = index * NODE_SIZE | level;
    uint32_t length = level == 0 ? (uint32_t)data.size : NODE_SIZE;
    __builtin_memcpy(node->state, initial_state, sizeof initial_state);
    __builtin_memcpy(node->block, &position, sizeof position);
    __builtin_memcpy(node->block + sizeof position, &length, sizeof length);
    node->absorbed = HEADER_SIZE;
    node->data_size = (uint32_t)data.size;
    node->data = data.data;
}

/* Fold the node's own block into its state, on the first lane of a kernel. */
static void compress_block(struct bootpkg_merkle_node *node, const struct bootpkg_kernel *kernel)
{
    uint32_t state[MAX_LANES][8];
    const uint8_t *data[MAX_LANES];
    size_t lane = 0;
    do {
        __builtin_memcpy(state[lane], node->state, sizeof node->state);
        data[lane] = node->block;
    } while (++lane < kernel->lanes);
    kernel->run(state, data, 1);
    __builtin_memcpy(node->state, state[0], sizeof node->state);
}

void bootpkg_node_absorb(struct bootpkg_merkle_node *node, const struct bootpkg_hash *digest,
                         const struct bootpkg_kernel *kernel)
{
    size_t used = node->absorbed % SHA_BLOCK_SIZE;
    size_t fits = min_size(sizeof digest->bytes, SHA_BLOCK_SIZE - used);
    memcpy(node->block + used, digest->bytes, fits);
    if (used + fits == SHA_BLOCK_SIZE) {
        compress_block(node, kernel);
        memcpy(node->block, digest->bytes + fits, sizeof digest->bytes - fits);
    }
    node->absorbed += (uint32_t)sizeof digest->bytes;
}

static void end_message(uint8_t block[SHA_BLOCK_SIZE], uint64_t message_size)
{
    uint64_t bits = __builtin_bswap64(message_size * 8);
    block[message_size % SHA_BLOCK_SIZE] = 0x80;
    __builtin_memcpy(block + SHA_BLOCK_SIZE - sizeof bits, &bits, sizeof bits);
}

/* The first block that the node's state lacks. */
static size_t first_block(const struct bootpkg_merkle_node *node)
{
    return node->absorbed / SHA_BLOCK_SIZE;
}

/*
 * Point `*data` at the node's message from `block` on, and return how many blocks lie there in one
 * piece. Data is read in place; only a block that straddles two parts is put together.
 */
static size_t locate(struct bootpkg_merkle_node *node, size_t block, const uint8_t **data)
{
    *data = zeros;
    size_t used = block == first_block(node) ? node->absorbed % SHA_BLOCK_SIZE : 0;
    struct bootpkg_span rest = span_after(span_of(node->data, node->data_size),
                                          block * SHA_BLOCK_SIZE + used - node->absorbed);
    if (!used && rest.size >= SHA_BLOCK_SIZE) {
        *data = rest.data;
        return rest.size / SHA_BLOCK_SIZE;
    }
    if (!used && !rest.size && block < LAST_BLOCK)
        return min_size(LAST_BLOCK - block, ZERO_BLOCKS);

    rest = span_first(rest, SHA_BLOCK_SIZE - used);
    if (rest.size)
        memcpy(node->block + used, rest.data, rest.size);
    memset(node->block + used + rest.size, 0, SHA_BLOCK_SIZE - used - rest.size);
    if (block == LAST_BLOCK)
        end_message(node->block, MESSAGE_SIZE);
    *data = node->block;
    return 1;
}

/*
 * A blob's nodes lie 8 KiB apart, so in step they would all want one set of the cache, which has
 * eight ways. Unless a kernel loads ahead, its later lanes run a little behind.
 */
static size_t lag_of(const struct bootpkg_kernel *kernel, size_t lane)
{
    return lane < 8 ? 0 : kernel->lag;
}

static void run_lanes(const struct bootpkg_kernel *kernel, uint32_t state[][8],
                      const uint8_t *data[], size_t count, size_t blocks)
{
    size_t padding = 0;
    while (padding < count && data[padding] == zeros)
        padding++;
    if (padding == count && kernel->run_zeros) {
        kernel->run_zeros(state, blocks);
        return;
    }
    for (size_t lane = count; lane < kernel->lanes; lane++)
        data[lane] = data[0];
    kernel->run(state, data, blocks);
}

static void finish_on(const struct bootpkg_kernel *kernel, struct bootpkg_merkle_node *nodes,
                      size_t count)
{
    _Alignas(16) uint32_t state[MAX_LANES][8];
    const uint8_t *data[MAX_LANES] = {zeros};
    memset(state, 0, kernel->lanes * sizeof state[0]);
    size_t step = LAST_BLOCK;
    for (size_t lane = 0; lane < count; lane++)
        step = min_size(step, first_block(&nodes[lane]));

    while (step <= LAST_BLOCK + lag_of(kernel, count - 1)) {
        size_t run = LAST_BLOCK;
        for (size_t lane = 0; lane < count; lane++) {
            /* A node that is already under way joins when the others reach it. */
            size_t start = first_block(&nodes[lane]) + lag_of(kernel, lane),
                   block = step - lag_of(kernel, lane);
            data[lane] = zeros;
            if (step == start)
                __builtin_memcpy(state[lane], nodes[lane].state, sizeof state[lane]);
            if (step < start)
                run = min_size(run, min_size(start - step, ZERO_BLOCKS));
            else
                run = min_size(run, block > LAST_BLOCK ? ZERO_BLOCKS
                                                       : locate(&nodes[lane], block, &data[lane]));
        }
        run_lanes(kernel, state, data, count, run);
        step += run;
        for (size_t lane = 0; lane < count; lane++)
            if (step == LAST_BLOCK + 1 + lag_of(kernel, lane))
                __builtin_memcpy(nodes[lane].state, state[lane], sizeof state[lane]);
    }
}

void bootpkg_nodes_finish(struct bootpkg_merkle_node *nodes, size_t count, uint32_t backends)
{
    for (size_t done = 0; done < count;) {
        const struct bootpkg_kernel *kernel = bootpkg_kernel_for(backends, count - done);
        size_t batch = min_size(count - done, kernel->lanes);
        finish_on(kernel, nodes + done, batch);
        done += batch;
    }
}

struct bootpkg_hash bootpkg_node_digest(const struct bootpkg_merkle_node *node)
{
    struct bootpkg_hash digest;
    for (size_t i = 0; i < 8; i++) {
        uint32_t word = __builtin_bswap32(node->state[i]);
        __builtin_memcpy(digest.bytes + 4 * i, &word, sizeof word);
    }
    return digest;
}

struct bootpkg_hash bootpkg_empty_root(uint32_t backends)
{
    struct bootpkg_merkle_node node = {.block = {0}};
    bootpkg_node_begin(&node, 0, 0, NO_SPAN);
    end_message(node.block, HEADER_SIZE);
    compress_block(&node, bootpkg_kernel_for(backends, 1));
    return bootpkg_node_digest(&node);
}
