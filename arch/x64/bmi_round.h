/* What base/sha256_round.h does, with the rotate and the and-not of BMI. */
#ifndef BOOTPKG_ARCH_X64_BMI_ROUND_H
#define BOOTPKG_ARCH_X64_BMI_ROUND_H

#include <stdint.h>

/*
 * The new `e` and `a` each come four instructions after the old, not the usual five: `d` is added
 * first, and taken out again for `a`. Compilers lose that order, or add moves to keep it.
 */
static inline __attribute__((always_inline)) void scalar_round(uint32_t s[8], unsigned i,
                                                               const uint32_t *sum)
{
    uint32_t t, u;
    __asm__("add %[sum], %[h]\n"
            "add %[d], %[h]\n"
            "andn %[g], %[e], %[t]\n" /* choose(e, f, g), in two halves */
            "add %[t], %[h]\n"
            "mov %[f], %[t]\n"
            "and %[e], %[t]\n"
            "add %[t], %[h]\n"
            "rorx $6, %[e], %[t]\n"
            "rorx $11, %[e], %[u]\n"
            "xor %[u], %[t]\n"
            "rorx $25, %[e], %[u]\n"
            "xor %[u], %[t]\n"
            "add %[t], %[h]\n"
            "mov %[b], %[t]\n" /* majority(a, b, c) - d */
            "xor %[c], %[t]\n"
            "andn %[b], %[t], %[u]\n"
            "sub %[d], %[u]\n"
            "and %[a], %[t]\n"
            "add %[t], %[u]\n"
            "mov %[h], %[d]\n"
            "add %[u], %[h]\n"
            "rorx $2, %[a], %[t]\n"
            "rorx $13, %[a], %[u]\n"
            "xor %[u], %[t]\n"
            "rorx $22, %[a], %[u]\n"
            "xor %[u], %[t]\n"
            "add %[t], %[h]"
            : [d] "+&r"(s[(19 - i) % 8]), [h] "+&r"(s[(23 - i) % 8]), [t] "=&r"(t), [u] "=&r"(u)
            : [a] "r"(s[(16 - i) % 8]), [b] "r"(s[(17 - i) % 8]), [c] "r"(s[(18 - i) % 8]),
              [e] "r"(s[(20 - i) % 8]), [f] "r"(s[(21 - i) % 8]), [g] "r"(s[(22 - i) % 8]),
              [sum] "m"(*sum)
            : "cc");
}

#endif
