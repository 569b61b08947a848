/* PCLMULQDQ on 128 bits, which also finishes what the wider paths have folded. */
#include "arch/x64/crc.h"
#include <immintrin.h>

#define TARGET __attribute__((target("pclmul")))
#define MULTIPLY _mm_clmulepi64_si128
typedef __m128i vector;
#include "arch/x64/crc_fold.h"

enum {
    AVX2_STRIDE = FOLDED_VECTORS * sizeof(__m256i),
    AVX512_STRIDE = FOLDED_VECTORS * sizeof(__m512i)
};

TARGET static size_t fold_narrow(uint32_t state, struct bootpkg_span bytes, uint8_t *folded)
{
    const vector over_512_bits = {0x8f352d95, 0x1d9513d7};
    return fold_strides(over_512_bits, state, bytes, folded);
}

/* The state after whole vectors, from a state of 0: folds down to 96 bits, then Barrett's method.
 */
TARGET static uint32_t reduce(const uint8_t *bytes, size_t size)
{
    const vector over_128_bits = {0xae689191, 0xccaa009e};
    const vector reciprocal = {(long long)0xb4e5b025f7011641}, polynomial = {0x1db710641};
    vector sum = load_vector(bytes);
    for (size_t at = sizeof sum; at < size; at += sizeof sum)
        sum = fold(sum, over_128_bits, load_vector(bytes + at));
    sum = MULTIPLY(sum, over_128_bits, 0x10) ^ _mm_srli_si128(sum, 8);
    sum ^= MULTIPLY(MULTIPLY(sum, reciprocal, 0x00), polynomial, 0x00);
    return (uint32_t)sum[1];
}

struct bootpkg_span bootpkg_arch_crc32(uint32_t *state, struct bootpkg_span bytes,
                                       uint32_t backends)
{
    static const struct path {
        uint32_t needs, stride;
        bootpkg_crc_fold_fn *run;
    } paths[] = {
        {CPU_HAS_WIDE_CRC | BOOTPKG_BACKEND_AVX512, AVX512_STRIDE, bootpkg_crc_fold_avx512},
        {CPU_HAS_WIDE_CRC | BOOTPKG_BACKEND_AVX2, AVX2_STRIDE, bootpkg_crc_fold_avx2},
        {CPU_HAS_CRC, STRIDE, fold_narrow},
    };
    uint8_t folded[AVX512_STRIDE];
    for (const struct path *path = paths; path < paths + COUNT_OF(paths); path++) {
        if ((backends & path->needs) != path->needs || bytes.size < path->stride)
            continue;
        bytes = span_after(bytes, path->run(*state, bytes, folded));
        *state = reduce(folded, path->stride);
    }
    return bytes;
}
