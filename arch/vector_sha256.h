/*
 * SHA-256 with one message in each 32-bit lane of a vector, for any vector width.
 *
 * The including file defines TARGET, LANES, the type `vector`, PIN(v), ROTATE(v, bits),
 * xor3(), choose(), majority() and load_words(). It may define SHORT_CHAIN, to spend one more
 * operation in each round and wait for one fewer.
 */
#ifndef BOOTPKG_ARCH_VECTOR_SHA256_H
#define BOOTPKG_ARCH_VECTOR_SHA256_H

#include "arch/unroll.h"
#include "merkle/backend.h"

/*
 * Round `i` of a group of 16. The eight working variables rotate by index, not by moves. PIN fixes
 * the order of the additions, so that those which wait for the last round come last.
 */
KERNEL_STEP void round_step(vector s[8], unsigned i, vector word, uint32_t constant)
{
    vector a = s[(16 - i) % 8], b = s[(17 - i) % 8], c = s[(18 - i) % 8];
    vector e = s[(20 - i) % 8], f = s[(21 - i) % 8], g = s[(22 - i) % 8];
    vector *d = &s[(19 - i) % 8], *h = &s[(23 - i) % 8];

    vector sum = *h + (word + constant);
    PIN(sum);
#ifdef SHORT_CHAIN
    sum += *d;
    PIN(sum);
    vector rest = majority(a, b, c) - *d;
    PIN(rest);
#endif
    sum += choose(e, f, g);
    PIN(sum);
    sum += xor3(ROTATE(e, 6), ROTATE(e, 11), ROTATE(e, 25));
#ifdef SHORT_CHAIN
    PIN(sum);
    *d = sum;
    sum += rest;
#else
    *d += sum;
    sum += majority(a, b, c);
#endif
    PIN(sum);
    *h = sum + xor3(ROTATE(a, 2), ROTATE(a, 13), ROTATE(a, 22));
}

/* Replace word `i` with the one that is needed 16 rounds later. */
KERNEL_STEP void schedule_step(vector w[16], unsigned i)
{
    vector early = w[(i + 1) % 16], late = w[(i + 14) % 16];
    w[i] += xor3(ROTATE(early, 7), ROTATE(early, 18), early >> 3) + w[(i + 9) % 16] +
            xor3(ROTATE(late, 17), ROTATE(late, 19), late >> 10);
}

/* The states of all lanes, word by word. */
union columns {
    vector vectors[8];
    uint32_t words[8][LANES];
};

KERNEL_STEP void to_columns(union columns *columns, uint32_t state[][8])
{
    for (unsigned lane = 0; lane < LANES; lane++) {
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            columns->words[i][lane] = state[lane][i];
    }
}

KERNEL_STEP void from_columns(const union columns *columns, uint32_t state[][8])
{
    for (unsigned lane = 0; lane < LANES; lane++) {
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            state[lane][i] = columns->words[i][lane];
    }
}

KERNEL_STEP void vector_sha256(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    union columns saved;
    to_columns(&saved, state);
    for (size_t offset = 0; offset < blocks * SHA_BLOCK_SIZE; offset += SHA_BLOCK_SIZE) {
        vector s[8], w[16];
        load_words(w, data, offset);
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            s[i] = saved.vectors[i];

        const uint32_t *constants = bootpkg_sha256_round_constants;
        NOT_UNROLLED
        for (unsigned group = 0; group < 3; group++, constants += 16) {
            UNROLLED
            for (unsigned i = 0; i < 16; i++) {
                round_step(s, i, w[i], constants[i]);
                schedule_step(w, i);
            }
        }
        UNROLLED
        for (unsigned i = 0; i < 16; i++)
            round_step(s, i, w[i], constants[i]);

        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            saved.vectors[i] += s[i];
    }
    from_columns(&saved, state);
}

KERNEL_STEP void vector_zeros(uint32_t state[][8], size_t blocks)
{
    union columns saved;
    to_columns(&saved, state);
    while (blocks--) {
        vector s[8];
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            s[i] = saved.vectors[i];
        NOT_UNROLLED
        for (size_t round = 0; round < 64; round += 8) {
            UNROLLED
            for (unsigned i = 0; i < 8; i++)
                round_step(s, i, (vector){0}, bootpkg_sha256_round_constants[round + i]);
        }
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            saved.vectors[i] += s[i];
    }
    from_columns(&saved, state);
}

#endif
