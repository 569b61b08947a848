/* The SHA extensions. One stream leaves the SHA unit idle half the time, so streams take turns. */
#include "arch/unroll.h"
#include "arch/x64/kernels.h"
#include <immintrin.h>

#define TARGET __attribute__((target("sha,sse4.1")))

enum {
    MOST_STREAMS = 4
};

/* The instructions keep the eight working variables in this order. */
struct stream {
    __m128i abef, cdgh;
};

KERNEL_STEP __m128i load(const void *bytes)
{
    return _mm_loadu_si128(bytes);
}

KERNEL_STEP struct stream load_state(const uint32_t state[8])
{
    __m128i dcba = _mm_shuffle_epi32(load(state), 0x1b),
            hgfe = _mm_shuffle_epi32(load(state + 4), 0x1b);
    return (struct stream){_mm_unpackhi_epi64(hgfe, dcba), _mm_unpacklo_epi64(hgfe, dcba)};
}

KERNEL_STEP void store_state(uint32_t state[8], struct stream s)
{
    _mm_storeu_si128((void *)state, _mm_shuffle_epi32(_mm_unpackhi_epi64(s.cdgh, s.abef), 0x1b));
    _mm_storeu_si128((void *)(state + 4),
                     _mm_shuffle_epi32(_mm_unpacklo_epi64(s.cdgh, s.abef), 0x1b));
}

/* Message words 4 * quad to 4 * quad + 3, from the block or from the 16 words before them. */
KERNEL_STEP __m128i next_words(const __m128i w[4], size_t quad, const uint8_t *block)
{
    if (quad < 4)
        return _mm_shuffle_epi8(load(block + 16 * quad),
                                _mm_set_epi64x(0x0c0d0e0f08090a0b, 0x0405060700010203));
    __m128i partial = _mm_sha256msg1_epu32(w[quad % 4], w[(quad + 1) % 4]);
    partial = _mm_add_epi32(partial, _mm_alignr_epi8(w[(quad + 3) % 4], w[(quad + 2) % 4], 4));
    return _mm_sha256msg2_epu32(partial, w[(quad + 3) % 4]);
}

KERNEL_STEP void interleave(size_t streams, uint32_t state[][8], const uint8_t *const data[],
                            size_t blocks)
{
    struct stream s[MOST_STREAMS], before[MOST_STREAMS];
    __m128i w[MOST_STREAMS][4];
    UNROLLED
    for (size_t i = 0; i < streams; i++)
        s[i] = load_state(state[i]);

    for (size_t offset = 0; offset < blocks * SHA_BLOCK_SIZE; offset += SHA_BLOCK_SIZE) {
        UNROLLED
        for (size_t i = 0; i < streams; i++)
            before[i] = s[i];
        UNROLLED
        for (size_t quad = 0; quad < 16; quad++) {
            UNROLLED
            for (size_t i = 0; i < streams; i++) {
                w[i][quad % 4] = next_words(w[i], quad, data[i] + offset);
                __m128i sum =
                    _mm_add_epi32(w[i][quad % 4], load(&bootpkg_sha256_round_constants[4 * quad]));
                s[i].cdgh = _mm_sha256rnds2_epu32(s[i].cdgh, s[i].abef, sum);
                s[i].abef =
                    _mm_sha256rnds2_epu32(s[i].abef, s[i].cdgh, _mm_shuffle_epi32(sum, 0x0e));
            }
        }
        UNROLLED
        for (size_t i = 0; i < streams; i++) {
            s[i].abef = _mm_add_epi32(s[i].abef, before[i].abef);
            s[i].cdgh = _mm_add_epi32(s[i].cdgh, before[i].cdgh);
        }
    }

    UNROLLED
    for (size_t i = 0; i < streams; i++)
        store_state(state[i], s[i]);
}

TARGET void bootpkg_sha_ni_x1(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    interleave(1, state, data, blocks);
}

TARGET void bootpkg_sha_ni_x2(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    interleave(2, state, data, blocks);
}

TARGET void bootpkg_sha_ni_x4(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    interleave(4, state, data, blocks);
}
