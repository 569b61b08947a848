#include "boot/crc32.h"
#include "arch/crc32.h"

/* Four bits at a time, so that the table is small. */
static uint32_t add_bytes(uint32_t state, struct bootpkg_span bytes)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4,
        0x4db26158, 0x5005713c, 0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c,
        0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
    };
    for (size_t at = 0; at < bytes.size; at++) {
        state ^= bytes.data[at];
        state = state >> 4 ^ table[state & 15];
        state = state >> 4 ^ table[state & 15];
    }
    return state;
}

/*
 * The CRC's polynomial divides y^300 + y^155 + y^117 + y^89 + 1, where y is x^64. So the CRC stays
 * the same if a 64-bit word is cleared, and added to those 145, 183, 211 and 300 words further on.
 * Moving words so takes no table and no multiplier, and leaves only the last 300 for add_bytes().
 */
enum {
    REACH = 300,
    RING = 512 /* holds the latest words that were moved */
};

static inline uint64_t arriving_at(const uint64_t moved[RING], size_t word)
{
    return moved[(word - 145) % RING] ^ moved[(word - 183) % RING] ^ moved[(word - 211) % RING] ^
           moved[(word - REACH) % RING];
}

/* There are more than REACH words. */
OWN_FRAME static uint32_t add_words(uint32_t state, struct bootpkg_span bytes, size_t count)
{
    uint64_t moved[RING] = {load64(bytes, 0) ^ state};
    size_t word = 1;
    for (; word < count - REACH; word++)
        moved[word % RING] = load64(bytes, 8 * word) ^ arriving_at(moved, word);
    for (state = 0; word < count; word++) {
        uint64_t sum = load64(bytes, 8 * word) ^ arriving_at(moved, word);
        moved[word % RING] = 0;
        state = add_bytes(state, span_of(&sum, sizeof sum));
    }
    return state;
}

uint32_t bootpkg_crc32(uint32_t crc, struct bootpkg_span bytes, uint32_t backends)
{
    uint32_t state = ~crc;
    bytes = bootpkg_arch_crc32(&state, bytes, backends);
    size_t words = bytes.size / 8;
    if (words > REACH) {
        state = add_words(state, bytes, words);
        bytes = span_after(bytes, 8 * words);
    }
    return ~add_bytes(state, bytes);
}
