/* The reference back end: BearSSL, with no vector instruction. */
#include "merkle/backend.h"
#include "merkle/bearssl_names.h"

#include <bearssl_hash.h>

static void portable_x1(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    br_sha256_context context;
    br_sha256_init(&context);
    memcpy(context.val, state[0], sizeof context.val);
    br_sha256_update(&context, data[0], blocks * SHA_BLOCK_SIZE);
    memcpy(state[0], context.val, sizeof context.val);
}

const struct bootpkg_kernel bootpkg_portable_kernel = {BOOTPKG_BACKEND_PORTABLE, 0, 1, 660,
                                                       portable_x1};
