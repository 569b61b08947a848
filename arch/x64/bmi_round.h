/* What base/sha256_round.h does, with the rotate and the and-not of BMI. */
#ifndef BOOTPKG_ARCH_X64_BMI_ROUND_H
#define BOOTPKG_ARCH_X64_BMI_ROUND_H

#include <stdint.h>

/*
 * The new `e` and `a` each come four instructions after the old, not the usual five: `d` is added
 * first, and taken out again for `a`. Compilers lose that, or add moves to keep it. The order is
 * the fastest that a search found on Zen 5.
 */
static inline __attribute__((always_inline)) void scalar_round(uint32_t s[8], unsigned i,
                                                               const uint32_t *sum)
{
    uint32_t t, u, v;
    __asm__("mov %[f], %[t]\n" /* choose(e, f, g) */
            "xor %[g], %[t]\n"
            "and %[e], %[t]\n"
            "xor %[g], %[t]\n"
            "add %[sum], %[h]\n"
            "add %[d], %[h]\n"
            "rorx $11, %[e], %[u]\n"
            "add %[t], %[h]\n"
            "rorx $6, %[e], %[t]\n"
            "rorx $25, %[e], %[v]\n"
            "xor %[u], %[t]\n"
            "xor %[v], %[t]\n"
            "mov %[b], %[u]\n" /* majority(a, b, c) - d */
            "add %[t], %[h]\n" /* the new e */
            "xor %[c], %[u]\n"
            "andn %[b], %[u], %[t]\n"
            "rorx $13, %[a], %[v]\n"
            "and %[a], %[u]\n"
            "sub %[d], %[t]\n"
            "add %[u], %[t]\n"
            "mov %[h], %[d]\n"
            "add %[t], %[h]\n"
            "rorx $2, %[a], %[t]\n"
            "rorx $22, %[a], %[u]\n"
            "xor %[v], %[t]\n"
            "xor %[u], %[t]\n"
            "add %[t], %[h]\n" /* the new a */
            : [d] "+&r"(s[(19 - i) % 8]), [h] "+&r"(s[(23 - i) % 8]), [t] "=&r"(t), [u] "=&r"(u),
              [v] "=&r"(v)
            : [a] "r"(s[(16 - i) % 8]), [b] "r"(s[(17 - i) % 8]), [c] "r"(s[(18 - i) % 8]),
              [e] "r"(s[(20 - i) % 8]), [f] "r"(s[(21 - i) % 8]), [g] "r"(s[(22 - i) % 8]),
              [sum] "m"(*sum)
            : "cc");
}

#endif
