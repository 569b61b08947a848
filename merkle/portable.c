/* The reference back end: BearSSL for all but padding, with no vector instruction. */
#include "base/sha256_round.h"
#include "merkle/backend.h"
#include "merkle/bearssl_names.h"
#include "merkle/constants.h"

#include <bearssl_hash.h>

static void portable_x1(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    br_sha256_context context;
    br_sha256_init(&context);
    memcpy(context.val, state[0], sizeof context.val);
    br_sha256_update(&context, data[0], blocks * SHA_BLOCK_SIZE);
    memcpy(state[0], context.val, sizeof context.val);
}

static void portable_zeros_x1(uint32_t state[][8], size_t blocks)
{
    static const uint32_t constants[64] = {ROUND_CONSTANTS};
    while (blocks--) {
        uint32_t s[8];
        __builtin_memcpy(s, state[0], sizeof s);
#pragma GCC unroll 1
        for (size_t round = 0; round < 64; round += 8) {
#pragma GCC unroll 8
            for (unsigned i = 0; i < 8; i++)
                scalar_round(s, i, &constants[round + i]);
        }
#pragma GCC unroll 8
        for (unsigned i = 0; i < 8; i++)
            state[0][i] += s[i];
    }
}

const struct bootpkg_kernel bootpkg_portable_kernel = {
    BOOTPKG_BACKEND_PORTABLE, 0, 1, 0, 660, portable_x1, portable_zeros_x1};
