/* Sixteen lanes, with a rotate and three-input logic in one instruction each. */
#include "arch/unroll.h"
#include "arch/x64/kernels.h"
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw")))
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

/* Eight big-endian words each of two lanes. */
KERNEL_STEP __m512i load_pair(const uint8_t *low, const uint8_t *high)
{
    const __m512i swap = _mm512_set4_epi32(0x0c0d0e0f, 0x08090a0b, 0x04050607, 0x00010203);
    __m512i pair = _mm512_castsi256_si512(_mm256_loadu_si256((const void *)low));
    return _mm512_shuffle_epi8(_mm512_inserti64x4(pair, _mm256_loadu_si256((const void *)high), 1),
                               swap);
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

/* Transpose one block of each lane, half a block at a time. */
KERNEL_STEP void load_words(vector w[16], const uint8_t *const data[], size_t offset)
{
    UNROLLED
    for (size_t word = 0; word < 16; word += 8) {
        size_t at = offset + 4 * word;
        __m512i first[4], second[4];
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            first[i] = load_pair(data[i] + at, data[i + 4] + at);
            second[i] = load_pair(data[i + 8] + at, data[i + 12] + at);
        }
        transpose(first);
        transpose(second);
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            w[word + i] = (vector)_mm512_shuffle_i32x4(first[i], second[i], 0x88);
            w[word + i + 4] = (vector)_mm512_shuffle_i32x4(first[i], second[i], 0xdd);
        }
    }
}

#include "arch/vector_sha256.h"

TARGET void bootpkg_avx512_x16(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    vector_sha256(state, data, blocks);
}
