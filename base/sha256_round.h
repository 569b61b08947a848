/* One round of SHA-256 in general registers. */
#ifndef BOOTPKG_BASE_SHA256_ROUND_H
#define BOOTPKG_BASE_SHA256_ROUND_H

#include <stdint.h>

static inline __attribute__((always_inline)) uint32_t rotate_word(uint32_t word, unsigned bits)
{
    return word >> bits | word << (32 - bits);
}

/* Round `i` of a group of up to 16. `*sum` is its message word plus its constant. */
static inline __attribute__((always_inline)) void scalar_round(uint32_t s[8], unsigned i,
                                                               const uint32_t *sum)
{
    uint32_t a = s[(16 - i) % 8], b = s[(17 - i) % 8], c = s[(18 - i) % 8];
    uint32_t e = s[(20 - i) % 8], f = s[(21 - i) % 8], g = s[(22 - i) % 8];
    uint32_t *d = &s[(19 - i) % 8], *h = &s[(23 - i) % 8];

    *h += *sum + (((f ^ g) & e) ^ g);
    *h += rotate_word(e, 6) ^ rotate_word(e, 11) ^ rotate_word(e, 25);
    *d += *h;
    *h += ((a ^ b) & (b ^ c)) ^ b;
    *h += rotate_word(a, 2) ^ rotate_word(a, 13) ^ rotate_word(a, 22);
}

#endif
