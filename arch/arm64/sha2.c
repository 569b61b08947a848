/* The SHA-2 extension. Streams take turns, to hide the latency of its instructions. */
#include "arch/arm64/kernels.h"
#include "arch/unroll.h"
#include <arm_neon.h>

#ifdef __clang__
#define TARGET __attribute__((target("sha2")))
#else
#define TARGET __attribute__((target("+crypto")))
#endif

/* clang 14 hides the intrinsics unless the whole file is built for the extension. */
#define SHA256H(abcd, efgh, sum) \
    __asm__("sha256h %q0, %q1, %2.4s" : "+w"(abcd) : "w"(efgh), "w"(sum))
#define SHA256H2(efgh, abcd, sum) \
    __asm__("sha256h2 %q0, %q1, %2.4s" : "+w"(efgh) : "w"(abcd), "w"(sum))
#define SHA256SU0(w0, w1) __asm__("sha256su0 %0.4s, %1.4s" : "+w"(w0) : "w"(w1))
#define SHA256SU1(w0, w2, w3) __asm__("sha256su1 %0.4s, %1.4s, %2.4s" : "+w"(w0) : "w"(w2), "w"(w3))

enum {
    MOST_STREAMS = 4
};

struct stream {
    uint32x4_t abcd, efgh;
    uint32x4_t w[4];
};

/* Four rounds, and the schedule for the four that come 16 rounds later. */
KERNEL_STEP void four_rounds(struct stream *s, size_t quad, uint32x4_t constants, bool is_zero)
{
    uint32x4_t sum = is_zero ? constants : vaddq_u32(s->w[quad % 4], constants), abcd = s->abcd;
    if (quad < 12 && !is_zero)
        SHA256SU0(s->w[quad % 4], s->w[(quad + 1) % 4]);
    SHA256H(s->abcd, s->efgh, sum);
    SHA256H2(s->efgh, abcd, sum);
    if (quad < 12 && !is_zero)
        SHA256SU1(s->w[quad % 4], s->w[(quad + 2) % 4], s->w[(quad + 3) % 4]);
}

/* `data` is not read if every block `is_zero`. */
KERNEL_STEP void interleave(size_t streams, uint32_t state[][8], const uint8_t *const data[],
                            bool is_zero, size_t blocks)
{
    for (size_t offset = 0; offset < blocks * SHA_BLOCK_SIZE; offset += SHA_BLOCK_SIZE) {
        struct stream s[MOST_STREAMS];
        UNROLLED
        for (size_t i = 0; i < streams; i++) {
            s[i].abcd = vld1q_u32(state[i]);
            s[i].efgh = vld1q_u32(state[i] + 4);
            UNROLLED
            for (size_t quad = 0; quad < 4; quad++)
                s[i].w[quad] =
                    is_zero
                        ? vdupq_n_u32(0)
                        : vreinterpretq_u32_u8(vrev32q_u8(vld1q_u8(data[i] + offset + 16 * quad)));
        }
        UNROLLED
        for (size_t quad = 0; quad < 16; quad++) {
            uint32x4_t constants = vld1q_u32(&bootpkg_sha256_round_constants[4 * quad]);
            UNROLLED
            for (size_t i = 0; i < streams; i++)
                four_rounds(&s[i], quad, constants, is_zero);
        }
        UNROLLED
        for (size_t i = 0; i < streams; i++) {
            vst1q_u32(state[i], vaddq_u32(s[i].abcd, vld1q_u32(state[i])));
            vst1q_u32(state[i] + 4, vaddq_u32(s[i].efgh, vld1q_u32(state[i] + 4)));
        }
    }
}

TARGET void bootpkg_arm_sha2_x1(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    interleave(1, state, data, false, blocks);
}

TARGET void bootpkg_arm_sha2_x2(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    interleave(2, state, data, false, blocks);
}

TARGET void bootpkg_arm_sha2_x4(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    interleave(4, state, data, false, blocks);
}

TARGET void bootpkg_arm_sha2_zeros_x1(uint32_t state[][8], size_t blocks)
{
    interleave(1, state, NULL, true, blocks);
}

TARGET void bootpkg_arm_sha2_zeros_x2(uint32_t state[][8], size_t blocks)
{
    interleave(2, state, NULL, true, blocks);
}

TARGET void bootpkg_arm_sha2_zeros_x4(uint32_t state[][8], size_t blocks)
{
    interleave(4, state, NULL, true, blocks);
}
