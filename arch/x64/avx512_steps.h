/* What arch/vector_sha256.h needs for 16 lanes. The including file defines TARGET. */
#ifndef BOOTPKG_ARCH_X64_AVX512_STEPS_H
#define BOOTPKG_ARCH_X64_AVX512_STEPS_H

#include "arch/unroll.h"
#include "arch/x64/kernels.h"
#include <immintrin.h>

#define PIN(v) __asm__("" : "+v"(v))
#define ROTATE(v, bits) ((vector)_mm512_ror_epi32((__m512i)(v), bits))
#define TRUTH_TABLE(a, b, c, table) \
    ((vector)_mm512_ternarylogic_epi32((__m512i)(a), (__m512i)(b), (__m512i)(c), table))

enum {
    LANES = 16
};
typedef uint32_t vector __attribute__((vector_size(4 * LANES)));

KERNEL_STEP vector xor3(vector a, vector b, vector c)
{
    return TRUTH_TABLE(a, b, c, 0x96);
}

KERNEL_STEP vector choose(vector e, vector f, vector g)
{
    return TRUTH_TABLE(e, f, g, 0xca);
}

KERNEL_STEP vector majority(vector a, vector b, vector c)
{
    return TRUTH_TABLE(a, b, c, 0xe8);
}

/* Transpose four words by four rows, within each 128 bits. */
KERNEL_STEP void transpose(__m512i rows[4])
{
    __m512i low01 = _mm512_unpacklo_epi32(rows[0], rows[1]),
            low23 = _mm512_unpacklo_epi32(rows[2], rows[3]);
    __m512i high01 = _mm512_unpackhi_epi32(rows[0], rows[1]),
            high23 = _mm512_unpackhi_epi32(rows[2], rows[3]);
    rows[0] = _mm512_unpacklo_epi64(low01, low23);
    rows[1] = _mm512_unpackhi_epi64(low01, low23);
    rows[2] = _mm512_unpacklo_epi64(high01, high23);
    rows[3] = _mm512_unpackhi_epi64(high01, high23);
}

/* Load a block of four lanes, and transpose it within each 128 bits. */
KERNEL_STEP void load_rows(vector w[16], size_t group, const uint8_t *const data[], size_t offset)
{
    const __m512i swap = _mm512_set4_epi32(0x0c0d0e0f, 0x08090a0b, 0x04050607, 0x00010203);
    __m512i rows[4];
    UNROLLED
    for (size_t i = 0; i < 4; i++)
        rows[i] = _mm512_shuffle_epi8(_mm512_loadu_si512(data[4 * group + i] + offset), swap);
    transpose(rows);
    UNROLLED
    for (size_t i = 0; i < 4; i++)
        w[4 * group + i] = (vector)rows[i];
}

/* From all four groups of rows, make words i, i + 4, i + 8 and i + 12. */
KERNEL_STEP void join_columns(vector w[16], size_t i)
{
    __m512i even01 = _mm512_shuffle_i32x4((__m512i)w[i], (__m512i)w[i + 4], 0x88),
            even23 = _mm512_shuffle_i32x4((__m512i)w[i + 8], (__m512i)w[i + 12], 0x88);
    __m512i odd01 = _mm512_shuffle_i32x4((__m512i)w[i], (__m512i)w[i + 4], 0xdd),
            odd23 = _mm512_shuffle_i32x4((__m512i)w[i + 8], (__m512i)w[i + 12], 0xdd);
    w[i] = (vector)_mm512_shuffle_i32x4(even01, even23, 0x88);
    w[i + 4] = (vector)_mm512_shuffle_i32x4(odd01, odd23, 0x88);
    w[i + 8] = (vector)_mm512_shuffle_i32x4(even01, even23, 0xdd);
    w[i + 12] = (vector)_mm512_shuffle_i32x4(odd01, odd23, 0xdd);
}

/* Transpose one block of each lane into big-endian words. */
KERNEL_STEP void load_words(vector w[16], const uint8_t *const data[], size_t offset)
{
    UNROLLED
    for (size_t group = 0; group < 4; group++)
        load_rows(w, group, data, offset);
    UNROLLED
    for (size_t i = 0; i < 4; i++)
        join_columns(w, i);
}

#include "arch/vector_sha256.h"

#endif
