/* Where `merkle` and `arch` meet: a kernel runs SHA-256's block function on several lanes. */
#ifndef BOOTPKG_MERKLE_BACKEND_H
#define BOOTPKG_MERKLE_BACKEND_H

#include <bootpkg/merkle.h>

enum {
    SHA_BLOCK_SIZE = 64,
    MAX_LANES = 16
};

/* For each lane, fold `blocks` 64-byte blocks at data[lane], of any alignment, into its state. */
typedef void bootpkg_kernel_fn(uint32_t state[][8], const uint8_t *const data[], size_t blocks);

/* The same for blocks of zeros, whose message schedule is zero too. */
typedef void bootpkg_zeros_fn(uint32_t state[][8], size_t blocks);

struct bootpkg_kernel {
    /* It may be used if a set of back ends has all that it `needs`, and none of `unless`. */
    uint32_t needs, unless;
    uint8_t lanes;
    uint8_t lag;   /* how many blocks the lanes after the eighth run behind */
    uint16_t cost; /* about how many cycles one block on all lanes takes */
    bootpkg_kernel_fn *run;
    bootpkg_zeros_fn *run_zeros; /* optional */
};

/* This architecture's fast paths. The last entry has no lanes. */
extern const struct bootpkg_kernel bootpkg_arch_kernels[];

extern const struct bootpkg_kernel bootpkg_portable_kernel;

extern const uint32_t bootpkg_sha256_round_constants[64];

#endif
