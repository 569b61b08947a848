/* Four lanes or one stream, for cores without the SHA-2 extension, such as the Raspberry Pi's. */
#include "arch/arm64/kernels.h"
#include "arch/unroll.h"
#include "base/sha256_round.h"
#include <arm_neon.h>

#define TARGET
#define PIN(v) __asm__("" : "+w"(v))
#define ROTATE(v, bits) vsriq_n_u32(vshlq_n_u32(v, 32 - (bits)), v, bits)

enum {
    LANES = 4
};
typedef uint32x4_t vector;

KERNEL_STEP vector xor3(vector a, vector b, vector c)
{
    return a ^ b ^ c;
}

KERNEL_STEP vector choose(vector e, vector f, vector g)
{
    return vbslq_u32(e, f, g);
}

KERNEL_STEP vector majority(vector a, vector b, vector c)
{
    return vbslq_u32(a ^ b, c, b);
}

/* Transpose one block of each lane into big-endian words, four words at a time. */
KERNEL_STEP void load_words(vector w[16], const uint8_t *const data[], size_t offset)
{
    UNROLLED
    for (size_t word = 0; word < 16; word += 4) {
        vector rows[4];
        UNROLLED
        for (size_t i = 0; i < 4; i++)
            rows[i] = vreinterpretq_u32_u8(vrev32q_u8(vld1q_u8(data[i] + offset + 4 * word)));
        vector low02 = vzip1q_u32(rows[0], rows[2]), low13 = vzip1q_u32(rows[1], rows[3]);
        vector high02 = vzip2q_u32(rows[0], rows[2]), high13 = vzip2q_u32(rows[1], rows[3]);
        w[word] = vzip1q_u32(low02, low13);
        w[word + 1] = vzip2q_u32(low02, low13);
        w[word + 2] = vzip1q_u32(high02, high13);
        w[word + 3] = vzip2q_u32(high02, high13);
    }
}

#include "arch/single_sha256.h"

void bootpkg_neon_x4(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    vector_sha256(state, data, blocks);
}

void bootpkg_neon_zeros_x4(uint32_t state[][8], size_t blocks)
{
    vector_zeros(state, blocks);
}

void bootpkg_neon_x1(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    single_sha256(state[0], data[0], blocks);
}

void bootpkg_neon_zeros_x1(uint32_t state[][8], size_t blocks)
{
    single_zeros(state[0], blocks);
}
