/* SHA-256's padding, around the library's block function. */
#include "tool/formats/sha256.h"
#include "merkle/backend.h"
#include "tool/support/memory.h"

struct bootpkg_span sha256(struct bootpkg_span message)
{
    uint32_t state[8] = {0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
                         0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19};
    uint64_t bits = __builtin_bswap64(8 * message.size);
    struct buffer padded = {0}, digest = {0};
    buffer_add(&padded, message);
    buffer_add_number(&padded, 0x80, 1);
    while ((padded.size + sizeof bits) % SHA_BLOCK_SIZE)
        buffer_add_number(&padded, 0, 1);
    buffer_add_number(&padded, bits, sizeof bits);

    const uint8_t *blocks = padded.data;
    bootpkg_portable_kernel.run(&state, &blocks, padded.size / SHA_BLOCK_SIZE);
    for (size_t i = 0; i < COUNT_OF(state); i++)
        buffer_add_number(&digest, __builtin_bswap32(state[i]), sizeof state[i]);
    return buffer_span(digest);
}
