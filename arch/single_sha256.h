/*
 * SHA-256 of one message without SHA instructions. A block's schedule does not depend on the state,
 * so a vector's lanes work out those of successive blocks, and general registers do the rounds.
 *
 * The including file defines scalar_round(), and what arch/vector_sha256.h needs.
 */
#ifndef BOOTPKG_ARCH_SINGLE_SHA256_H
#define BOOTPKG_ARCH_SINGLE_SHA256_H

#include "arch/vector_sha256.h"

/* Finish a block. Its rounds from `round` on read every `stride`th of `sums`. */
KERNEL_STEP void finish_block(uint32_t state[8], uint32_t s[8], const uint32_t *sums, size_t stride,
                              size_t round)
{
    NOT_UNROLLED
    for (; round < 64; round += 16) {
        UNROLLED
        for (unsigned i = 0; i < 16; i++)
            scalar_round(s, i, &sums[(round + i) * stride]);
    }
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        s[i] = state[i] += s[i];
        /* Gathering these into a vector would delay the next block. */
        __asm__ volatile("" : "+r"(s[i]) : : "memory");
    }
}

KERNEL_STEP void single_sha256(uint32_t state[8], const uint8_t *data, size_t blocks)
{
    union {
        vector vectors[64];
        uint32_t words[64 * LANES];
    } sums;
    uint32_t s[8];
    UNROLLED
    for (unsigned i = 0; i < 8; i++)
        s[i] = state[i];

    for (size_t first = 0; first < blocks; first += LANES) {
        size_t count = blocks - first < LANES ? blocks - first : LANES;
        const uint32_t *constants = bootpkg_sha256_round_constants;
        KEEP_IN_MEMORY(constants);
        const uint8_t *rows[LANES];
        vector w[16];
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++)
            rows[lane] = data + (first + (lane < count ? lane : 0)) * SHA_BLOCK_SIZE;
        load_words(w, rows, 0);

        /* The first block's rounds run beside the schedule. */
        NOT_UNROLLED
        for (size_t round = 0; round < 48; round += 16) {
            UNROLLED
            for (unsigned i = 0; i < 16; i++) {
                sums.vectors[round + i] = w[i] + constants[round + i];
                schedule_step(w, i);
                scalar_round(s, i, &sums.words[(round + i) * LANES]);
            }
        }
        UNROLLED
        for (unsigned i = 0; i < 16; i++)
            sums.vectors[48 + i] = w[i] + constants[48 + i];

        NOT_UNROLLED
        for (size_t lane = 0; lane < count; lane++)
            finish_block(state, s, &sums.words[lane], LANES, lane ? 0 : 48);
    }
}

KERNEL_STEP void single_zeros(uint32_t state[8], size_t blocks)
{
    uint32_t s[8];
    UNROLLED
    for (unsigned i = 0; i < 8; i++)
        s[i] = state[i];
    while (blocks--)
        finish_block(state, s, bootpkg_sha256_round_constants, 1, 0);
}

#endif
