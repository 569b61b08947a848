#include "arch/x64/kernels.h"
#include <cpuid.h>

const struct bootpkg_kernel bootpkg_arch_kernels[] = {
    {BOOTPKG_BACKEND_SHA_NI, 1, 135, bootpkg_sha_ni_x1},
    {BOOTPKG_BACKEND_SHA_NI, 2, 160, bootpkg_sha_ni_x2},
    {BOOTPKG_BACKEND_SHA_NI, 4, 310, bootpkg_sha_ni_x4},
    {BOOTPKG_BACKEND_AVX2, 8, 1200, bootpkg_avx2_x8},
    {BOOTPKG_BACKEND_AVX512, 16, 1000, bootpkg_avx512_x16},
    {0},
};

enum {
    XCR0_AVX = 0x06,
    XCR0_AVX512 = 0xe6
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
    return backends;
}

uint32_t bootpkg_cpu_backends(void)
{
    struct bootpkg_x64_features features = {0};
    uint32_t eax, ebx, ecx, edx;
    __get_cpuid(1, &eax, &ebx, &features.leaf1_ecx, &edx);
    __get_cpuid_count(7, 0, &eax, &features.leaf7_ebx, &ecx, &edx);
    if (features.leaf1_ecx & bit_OSXSAVE) {
        __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
        features.xcr0 = eax;
    }
    return bootpkg_x64_backends(features);
}
