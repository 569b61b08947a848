#ifndef BOOTPKG_ARCH_ARM64_KERNELS_H
#define BOOTPKG_ARCH_ARM64_KERNELS_H

#include "merkle/backend.h"

bootpkg_kernel_fn bootpkg_arm_sha2_x1, bootpkg_arm_sha2_x2, bootpkg_arm_sha2_x4, bootpkg_neon_x1,
    bootpkg_neon_x4;
bootpkg_zeros_fn bootpkg_arm_sha2_zeros_x1, bootpkg_arm_sha2_zeros_x2, bootpkg_arm_sha2_zeros_x4,
    bootpkg_neon_zeros_x1, bootpkg_neon_zeros_x4;

#endif
