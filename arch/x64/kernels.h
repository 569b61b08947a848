#ifndef BOOTPKG_ARCH_X64_KERNELS_H
#define BOOTPKG_ARCH_X64_KERNELS_H

#include "merkle/backend.h"

/* gcc's intrinsics would otherwise include <stdlib.h>. */
#define _MM_MALLOC_H_INCLUDED /* NOLINT(bugprone-reserved-identifier) */

bootpkg_kernel_fn bootpkg_sha_ni_x1, bootpkg_sha_ni_x2, bootpkg_sha_ni_x4, bootpkg_avx2_x8,
    bootpkg_avx512_x16, bootpkg_avx512_sha_ni_x16;

/*
 * A further bit of a set of back ends: AVX-512, if it has it, takes two cycles, and SHA-NI mixes
 * with it freely.
 */
enum {
    CPU_IS_ZEN_3_OR_4 = 1 << 30
};

/* What CPUID and XGETBV say. */
struct bootpkg_x64_features {
    uint32_t leaf1_ecx;
    uint32_t leaf7_ebx;
    uint64_t xcr0; /* the register state that the kernel saves */
    uint32_t leaf1_eax;
    uint32_t leaf7_ecx;
};

uint32_t bootpkg_x64_backends(struct bootpkg_x64_features features);

#endif
