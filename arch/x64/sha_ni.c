/* The SHA extensions. One stream leaves the SHA unit idle half the time, so streams take turns. */
#define TARGET __attribute__((target("sha,sse4.1")))
#include "arch/x64/prefetch.h"
#include "arch/x64/sha_ni_state.h"

enum {
    MOST_STREAMS = 4
};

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
        for (size_t i = 0; i < streams; i++) {
            before[i] = s[i];
            if (streams == MOST_STREAMS)
                prefetch_next_leaves(data, streams, offset + i * SHA_BLOCK_SIZE / streams);
        }
        UNROLLED
        for (size_t quad = 0; quad < 16; quad++) {
            __m128i sums[MOST_STREAMS];
            UNROLLED
            for (size_t i = 0; i < streams; i++) {
                w[i][quad % 4] = next_words(w[i], quad, data[i] + offset);
                sums[i] =
                    _mm_add_epi32(w[i][quad % 4], load(&bootpkg_sha256_round_constants[4 * quad]));
                s[i].cdgh = _mm_sha256rnds2_epu32(s[i].cdgh, s[i].abef, sums[i]);
                /* Without these, compilers reorder the streams, or spill their states. */
                __asm__ volatile("" : "+x"(w[i][quad % 4]), "+x"(s[i].cdgh));
            }
            UNROLLED
            for (size_t i = 0; i < streams; i++) {
                s[i].abef =
                    _mm_sha256rnds2_epu32(s[i].abef, s[i].cdgh, _mm_shuffle_epi32(sums[i], 0x0e));
                __asm__ volatile("" : "+x"(s[i].abef));
            }
        }
        UNROLLED
        for (size_t i = 0; i < streams; i++)
            s[i] = add_states(s[i], before[i]);
    }

    UNROLLED
    for (size_t i = 0; i < streams; i++)
        store_state(state[i], s[i]);
}

KERNEL_STEP void interleave_zeros(size_t streams, uint32_t state[][8], size_t blocks)
{
    struct stream s[MOST_STREAMS], before[MOST_STREAMS];
    UNROLLED
    for (size_t i = 0; i < streams; i++)
        s[i] = before[i] = load_state(state[i]);
    while (blocks--) {
        NOT_UNROLLED
        for (size_t round = 0; round < 64; round += 4) {
            __m128i sum = load(&bootpkg_sha256_round_constants[round]);
            UNROLLED
            for (size_t i = 0; i < streams; i++)
                s[i].cdgh = _mm_sha256rnds2_epu32(s[i].cdgh, s[i].abef, sum);
            UNROLLED
            for (size_t i = 0; i < streams; i++)
                s[i].abef =
                    _mm_sha256rnds2_epu32(s[i].abef, s[i].cdgh, _mm_shuffle_epi32(sum, 0x0e));
        }
        UNROLLED
        for (size_t i = 0; i < streams; i++)
            s[i] = before[i] = add_states(s[i], before[i]);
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

/* One stream waits for its rounds either way, so it gains nothing from this. */
TARGET void bootpkg_sha_ni_zeros_x2(uint32_t state[][8], size_t blocks)
{
    interleave_zeros(2, state, blocks);
}

TARGET void bootpkg_sha_ni_zeros_x4(uint32_t state[][8], size_t blocks)
{
    interleave_zeros(4, state, blocks);
}
