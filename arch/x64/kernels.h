#ifndef BOOTPKG_ARCH_X64_KERNELS_H
#define BOOTPKG_ARCH_X64_KERNELS_H

#include "merkle/backend.h"

/* gcc's intrinsics would otherwise include <stdlib.h>. */
#define _MM_MALLOC_H_INCLUDED /* NOLINT(bugprone-reserved-identifier) */

bootpkg_kernel_fn bootpkg_sha_ni_x1, bootpkg_sha_ni_x2, bootpkg_sha_ni_x4, bootpkg_avx2_x1,
    bootpkg_avx2_x8, bootpkg_avx512_x16, bootpkg_avx512_sha_ni_x16, bootpkg_avx512_zen5_x16;
bootpkg_zeros_fn bootpkg_sha_ni_zeros_x2, bootpkg_sha_ni_zeros_x4, bootpkg_avx2_zeros_x1,
    bootpkg_avx2_zeros_x8, bootpkg_avx512_zeros_x16;

/* Further bits of a set of back ends. */
enum {
    /* AVX-512, if it has it, runs as two halves, and SHA-NI mixes with it freely. */
    CPU_IS_ZEN_3_OR_4 = 1 << 30,
    CPU_IS_ZEN_5 = 1 << 29,
    CPU_HAS_BMI = 1 << 28 /* both the first set and the second */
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
