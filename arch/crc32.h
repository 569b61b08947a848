/* Where `boot` and `arch` meet: CRC-32 on the instructions that a CPU has for it. */
#ifndef BOOTPKG_ARCH_CRC32_H
#define BOOTPKG_ARCH_CRC32_H

#include "base/span.h"

/* Further bits of a set of back ends. */
enum {
    CPU_HAS_CRC = 1 << 24,     /* PCLMULQDQ on x64; the CRC32 instructions on arm64 */
    CPU_HAS_WIDE_CRC = 1 << 25 /* VPCLMULQDQ, as wide as the set's AVX2 or AVX512 allows */
};

/*
 * Advance `*state`, the complement of a CRC so far, over all but the last few bytes, or over none
 * if the set has no fast path. Returns the bytes that are left.
 */
struct bootpkg_span bootpkg_arch_crc32(uint32_t *state, struct bootpkg_span bytes,
                                       uint32_t backends);

#endif
