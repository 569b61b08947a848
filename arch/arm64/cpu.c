#include "arch/arm64/kernels.h"
#include "arch/crc32.h"
#include "base/zircon.h"

/*
 * Estimates. The first three are llvm-mca's for Cortex-A53; A72 and A73 gain nothing past two
 * streams, and lose nothing. NEON's are the portable cost, scaled by the count of instructions,
 * with vector ones doubled for 64-bit units.
 */
const struct bootpkg_kernel bootpkg_arch_kernels[] = {
    {BOOTPKG_BACKEND_ARM_SHA2, 0, 1, 0, 272, bootpkg_arm_sha2_x1, bootpkg_arm_sha2_zeros_x1},
    {BOOTPKG_BACKEND_ARM_SHA2, 0, 2, 0, 360, bootpkg_arm_sha2_x2, bootpkg_arm_sha2_zeros_x2},
    {BOOTPKG_BACKEND_ARM_SHA2, 0, 4, 0, 600, bootpkg_arm_sha2_x4, bootpkg_arm_sha2_zeros_x4},
    {BOOTPKG_BACKEND_NEON, 0, 1, 0, 420, bootpkg_neon_x1, bootpkg_neon_zeros_x1},
    {BOOTPKG_BACKEND_NEON, 0, 4, 0, 1270, bootpkg_neon_x4, bootpkg_neon_zeros_x4},
    {0},
};

uint32_t bootpkg_cpu_backends(void)
{
#if defined(__Fuchsia__) || defined(BOOTPKG_ON_ZIRCON)
    uint32_t features;
    if (zx_system_get_features(ZX_FEATURE_KIND_CPU, &features) != ZX_OK)
        features = 0;
    bool has_neon = features & ZX_ARM64_FEATURE_ISA_ASIMD;
    bool has_sha2 = features & ZX_ARM64_FEATURE_ISA_SHA256;
    bool has_crc = features & ZX_ARM64_FEATURE_ISA_CRC32;
#else
    uint64_t processor, instructions;
    __asm__("mrs %0, id_aa64pfr0_el1" : "=r"(processor));
    __asm__("mrs %0, id_aa64isar0_el1" : "=r"(instructions));
    bool has_neon = (processor >> 20 & 15) != 15;
    bool has_sha2 = (instructions >> 12 & 15) != 0;
    bool has_crc = (instructions >> 16 & 15) != 0;
#endif
    return BOOTPKG_BACKEND_PORTABLE | (has_neon ? BOOTPKG_BACKEND_NEON : 0) |
           (has_neon && has_sha2 ? BOOTPKG_BACKEND_ARM_SHA2 : 0) | (has_crc ? CPU_HAS_CRC : 0);
}
