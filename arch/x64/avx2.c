/* Eight lanes, or one stream with BMI, for CPUs without the SHA extensions. */
#include "arch/unroll.h"
#include "arch/x64/bmi_round.h"
#include "arch/x64/kernels.h"
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define PIN(v) __asm__("" : "+x"(v))
#define ROTATE(v, bits) ((v) >> (bits) ^ (v) << (32 - (bits)))

enum {
    LANES = 8
};
typedef uint32_t vector __attribute__((vector_size(4 * LANES)));

KERNEL_STEP vector xor3(vector a, vector b, vector c)
{
    return a ^ b ^ c;
}

KERNEL_STEP vector choose(vector e, vector f, vector g)
{
    return ((f ^ g) & e) ^ g;
}

/* This round's a ^ b is the next round's b ^ c. */
KERNEL_STEP vector majority(vector a, vector b, vector c)
{
    return ((a ^ b) & (b ^ c)) ^ b;
}

/* Transpose one block of each lane into big-endian words, four words at a time. */
KERNEL_STEP void load_words(vector w[16], const uint8_t *const data[], size_t offset)
{
    const __m256i swap =
        _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0c0d0e0f08090a0b, 0x0405060700010203));
    UNROLLED
    for (size_t word = 0; word < 16; word += 4) {
        __m256i rows[4];
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            const void *low = data[i] + offset + 4 * word, *high = data[i + 4] + offset + 4 * word;
            rows[i] = _mm256_shuffle_epi8(_mm256_loadu2_m128i(high, low), swap);
        }
        __m256i low01 = _mm256_unpacklo_epi32(rows[0], rows[1]),
                low23 = _mm256_unpacklo_epi32(rows[2], rows[3]);
        __m256i high01 = _mm256_unpackhi_epi32(rows[0], rows[1]),
                high23 = _mm256_unpackhi_epi32(rows[2], rows[3]);
        w[word] = (vector)_mm256_unpacklo_epi64(low01, low23);
        w[word + 1] = (vector)_mm256_unpackhi_epi64(low01, low23);
        w[word + 2] = (vector)_mm256_unpacklo_epi64(high01, high23);
        w[word + 3] = (vector)_mm256_unpackhi_epi64(high01, high23);
    }
}

#include "arch/single_sha256.h"

TARGET void bootpkg_avx2_x8(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    vector_sha256(state, data, blocks);
}

TARGET void bootpkg_avx2_zeros_x8(uint32_t state[][8], size_t blocks)
{
    vector_zeros(state, blocks);
}

TARGET void bootpkg_avx2_x1(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    single_sha256(state[0], data[0], blocks);
}

TARGET void bootpkg_avx2_zeros_x1(uint32_t state[][8], size_t blocks)
{
    single_zeros(state[0], blocks);
}
