/*
 * CRC-32 by carry-less multiplication, written once for every vector width.
 *
 * A CRC is a remainder, so 128 bits of a message can be cleared if their product with x^N, reduced,
 * is added N bits further on. That is a fold. The including file defines TARGET, the type `vector`
 * of 64-bit words, and MULTIPLY, its width's carry-less multiplication.
 */
#ifndef BOOTPKG_ARCH_X64_CRC_FOLD_H
#define BOOTPKG_ARCH_X64_CRC_FOLD_H

#include "arch/unroll.h"
#include "arch/x64/crc.h"

enum {
    STRIDE = FOLDED_VECTORS * sizeof(vector),
    CACHE_LINE = 64,
    PREFETCH_DISTANCE = 4096
};

KERNEL_STEP vector load_vector(const uint8_t *bytes)
{
    vector loaded;
    __builtin_memcpy(&loaded, bytes, sizeof loaded);
    return loaded;
}

/* For a fold over N bits, each pair of `factors` is x^(N + 31) and x^(N - 33), reduced. */
KERNEL_STEP vector fold(vector from, vector factors, vector onto)
{
    return MULTIPLY(from, factors, 0x00) ^ MULTIPLY(from, factors, 0x11) ^ onto;
}

/* The body of a bootpkg_crc_fold_fn, given the factors for one stride. */
KERNEL_STEP size_t fold_strides(vector factors, uint32_t state, struct bootpkg_span bytes,
                                uint8_t *folded)
{
    vector sums[FOLDED_VECTORS];
    UNROLLED
    for (size_t i = 0; i < FOLDED_VECTORS; i++)
        sums[i] = load_vector(bytes.data + i * sizeof(vector));
    sums[0] ^= (vector){state};

    size_t done = STRIDE;
    for (; bytes.size - done >= STRIDE; done += STRIDE) {
        /* An integer, as it may lie past the end. */
        uintptr_t ahead = (uintptr_t)bytes.data + done + PREFETCH_DISTANCE;
        UNROLLED
        for (size_t line = 0; line < STRIDE; line += CACHE_LINE)
            __builtin_prefetch((const void *)(ahead + line));
        UNROLLED
        for (size_t i = 0; i < FOLDED_VECTORS; i++)
            sums[i] = fold(sums[i], factors, load_vector(bytes.data + done + i * sizeof(vector)));
    }
    UNROLLED
    for (size_t i = 0; i < FOLDED_VECTORS; i++)
        __builtin_memcpy(folded + i * sizeof(vector), &sums[i], sizeof(vector));
    return done;
}

#endif
