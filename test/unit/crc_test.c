/* CRC-32 under the sanitizers, against libdeflate. test/standalone/crc.c forces each path. */
#include "arch/crc32.h"
#include "boot/crc32.h"
#include "test/support/merkle_vectors.h"
#include <criterion/criterion.h>
#include <libdeflate.h>
#include <stdlib.h>

Test(crc, continues_from_any_value_at_any_length)
{
    const uint32_t sets[] = {0, bootpkg_cpu_backends()};
    for (size_t size = 1; size < 9000; size += size < 600 ? 1 : 7) {
        uint8_t *bytes = malloc(size);
        fill_randomly(bytes, size, size);
        uint32_t before = (uint32_t)size * 2654435761u;
        for (size_t i = 0; i < COUNT_OF(sets); i++)
            cr_assert(bootpkg_crc32(before, span_of(bytes, size), sets[i]) ==
                          libdeflate_crc32(before, bytes, size),
                      "%zu bytes on %x", size, sets[i]);
        free(bytes);
    }
    cr_assert(bootpkg_crc32(7, NO_SPAN, sets[1]) == 7);
}

Test(crc, a_fast_path_runs_only_if_the_set_has_it_and_leaves_few_bytes)
{
    static const uint8_t zeros[1024];
    uint32_t state = 0;
    cr_assert(bootpkg_arch_crc32(&state, span_of(zeros, sizeof zeros), 0).size == sizeof zeros);
    if (!(bootpkg_cpu_backends() & CPU_HAS_CRC))
        cr_skip_test("this CPU has no instructions for CRC-32");
    for (size_t size = 0; size <= sizeof zeros; size++)
        cr_assert(bootpkg_arch_crc32(&state, span_of(zeros, size), bootpkg_cpu_backends()).size <
                  64);
}

#ifdef __x86_64__
#include "arch/x64/kernels.h"
#include <cpuid.h>

static uint32_t crc_bits(uint32_t leaf1_ecx, uint32_t leaf7_ecx)
{
    struct bootpkg_x64_features features = {.leaf1_ecx = leaf1_ecx, .leaf7_ecx = leaf7_ecx};
    return bootpkg_x64_backends(features) & (CPU_HAS_CRC | CPU_HAS_WIDE_CRC);
}

Test(crc, the_wide_paths_need_the_narrow_one)
{
    cr_assert(crc_bits(~0u, ~0u) == (CPU_HAS_CRC | CPU_HAS_WIDE_CRC));
    cr_assert(crc_bits(~0u, ~(uint32_t)bit_VPCLMULQDQ) == CPU_HAS_CRC);
    cr_assert(crc_bits(~(uint32_t)bit_PCLMUL, ~0u) == 0);
}
#endif
