#include "arch/crc32.h"
#include "arch/x64/kernels.h"
#include <cpuid.h>

/*
 * Measured on Zen 4, but for AVX2's one stream and the last two, which were measured on Zen 5. The
 * one before the last stands for all other CPUs with full-width units.
 *
 * On Zen 4, four streams gain 8% over two on a quiet core, and lose more than that when its other
 * thread is busy.
 */
const struct bootpkg_kernel bootpkg_arch_kernels[] = {
    {BOOTPKG_BACKEND_SHA_NI, 0, 1, 0, 132, bootpkg_sha_ni_x1, NULL},
    {BOOTPKG_BACKEND_SHA_NI, 0, 2, 0, 146, bootpkg_sha_ni_x2, bootpkg_sha_ni_zeros_x2},
    {BOOTPKG_BACKEND_SHA_NI, CPU_IS_ZEN_3_OR_4, 4, 0, 278, bootpkg_sha_ni_x4,
     bootpkg_sha_ni_zeros_x4},
    {BOOTPKG_BACKEND_AVX2 | CPU_HAS_BMI, 0, 1, 0, 350, bootpkg_avx2_x1, bootpkg_avx2_zeros_x1},
    {BOOTPKG_BACKEND_AVX2, 0, 8, 0, 1020, bootpkg_avx2_x8, bootpkg_avx2_zeros_x8},
    {BOOTPKG_BACKEND_AVX512 | BOOTPKG_BACKEND_SHA_NI | CPU_IS_ZEN_3_OR_4, 0, 16, 2, 950,
     bootpkg_avx512_sha_ni_x16, NULL},
    {BOOTPKG_BACKEND_AVX512 | CPU_IS_ZEN_3_OR_4, 0, 16, 2, 1080, bootpkg_avx512_x16,
     bootpkg_avx512_zeros_x16},
    {BOOTPKG_BACKEND_AVX512, CPU_IS_ZEN_3_OR_4 | CPU_IS_ZEN_5, 16, 2, 700, bootpkg_avx512_x16,
     bootpkg_avx512_zeros_x16},
    {BOOTPKG_BACKEND_AVX512 | CPU_IS_ZEN_5, 0, 16, 0, 550, bootpkg_avx512_zen5_x16, NULL},
    {0},
};

enum {
    XCR0_AVX = 0x06,
    XCR0_AVX512 = 0xe6
};

/* Only AMD has these families. */
enum {
    FAMILY_BITS = 0x0ff00f00,
    FAMILY_19H = 0x00a00f00,
    FAMILY_1AH = 0x00b00f00
};

static bool has_all(uint64_t value, uint64_t bits)
{
    return (value & bits) == bits;
}

/* A CPU can list instructions whose registers the kernel leaves off, as Zircon does AVX-512's. */
uint32_t bootpkg_x64_backends(struct bootpkg_x64_features features)
{
    uint32_t backends = BOOTPKG_BACKEND_PORTABLE;
    if (has_all(features.leaf7_ebx, bit_SHA) && has_all(features.leaf1_ecx, bit_SSSE3 | bit_SSE4_1))
        backends |= BOOTPKG_BACKEND_SHA_NI;
    if (has_all(features.leaf7_ebx, bit_AVX2) && has_all(features.xcr0, XCR0_AVX))
        backends |= BOOTPKG_BACKEND_AVX2;
    if (has_all(features.leaf7_ebx, bit_AVX512F | bit_AVX512BW) &&
        has_all(features.xcr0, XCR0_AVX512))
        backends |= BOOTPKG_BACKEND_AVX512;
    if (features.leaf1_ecx & bit_PCLMUL)
        backends |= CPU_HAS_CRC | (features.leaf7_ecx & bit_VPCLMULQDQ ? CPU_HAS_WIDE_CRC : 0);
    if (has_all(features.leaf7_ebx, bit_BMI | bit_BMI2))
        backends |= CPU_HAS_BMI;
    uint32_t family = features.leaf1_eax & FAMILY_BITS;
    return backends | (family == FAMILY_19H ? CPU_IS_ZEN_3_OR_4 : 0) |
           (family == FAMILY_1AH ? CPU_IS_ZEN_5 : 0);
}

uint32_t bootpkg_cpu_backends(void)
{
    struct bootpkg_x64_features features = {0};
    uint32_t eax, ebx, edx;
    __get_cpuid(1, &features.leaf1_eax, &ebx, &features.leaf1_ecx, &edx);
    __get_cpuid_count(7, 0, &eax, &features.leaf7_ebx, &features.leaf7_ecx, &edx);
    if (features.leaf1_ecx & bit_OSXSAVE) {
        __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
        features.xcr0 = eax;
    }
    return bootpkg_x64_backends(features);
}
