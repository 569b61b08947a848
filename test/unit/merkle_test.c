#include "arch/x64/kernels.h"
#include "merkle/names.h"
#include "merkle/scheduler.h"
#include "test/support/merkle_vectors.h"
#include "test/support/openssl_merkle.h"
#include "test/unit/check.h"
#include <cpuid.h>

static uint8_t buffer[LARGEST_VECTOR];

static void assert_same(struct bootpkg_hash actual, struct bootpkg_hash expected)
{
    cr_assert(memcmp(&actual, &expected, sizeof actual) == 0, "%s is not %s", HASH(&actual),
              HASH(&expected));
}

static void keep(void *roots, size_t tag, const struct bootpkg_hash *digest)
{
    ((struct bootpkg_hash *)roots)[tag] = *digest;
}

/* Short blobs side by side pad on all lanes at once, whatever the width of the kernel. */
static void check_padding(uint32_t backend)
{
    struct bootpkg_hash roots[MAX_LANES];
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, backend, keep, roots);
    for (size_t count = 1; count <= MAX_LANES; count++) {
        for (size_t i = 0; i < count; i++)
            bootpkg_scheduler_add(&scheduler, span_of(buffer + i, 100 + 300 * i), 0, i);
        bootpkg_scheduler_flush(&scheduler);
        for (size_t i = 0; i < count; i++)
            assert_same(roots[i], openssl_merkle_root(span_of(buffer + i, 100 + 300 * i), 0));
    }
    for (size_t size = 1; size < NODE_SIZE + 200; size += 61)
        assert_same(bootpkg_merkle_root(span_of(buffer, size), backend),
                    openssl_merkle_root(span_of(buffer, size), 0));
}

/* Blobs of all kinds share the lanes, so that parents join batches at every stage. */
static void check_backend(uint32_t backend)
{
    FOR_EACH_BACKEND (missing, backend & ~bootpkg_cpu_backends())
        cr_skip_test("this CPU cannot run %s", bootpkg_backend_name(missing));
    if (backend & CPU_HAS_BMI & ~bootpkg_cpu_backends())
        cr_skip_test("this CPU has no BMI");
    cr_assert_null(first_wrong_vector(backend, buffer));

    static const size_t sizes[] = {0,
                                   1,
                                   8192,
                                   8193,
                                   30000,
                                   16384,
                                   51,
                                   52,
                                   8179,
                                   8180,
                                   8181,
                                   150000,
                                   CHUNK_SIZE,
                                   24576,
                                   CHUNK_SIZE - NODE_SIZE,
                                   CHUNK_SIZE - 1};
    struct bootpkg_span blobs[120];
    struct bootpkg_hash roots[COUNT_OF(blobs)];
    struct bootpkg_scheduler scheduler;
    fill_randomly(buffer, 2 * (size_t)CHUNK_SIZE, backend);
    bootpkg_scheduler_init(&scheduler, backend, keep, roots);
    for (size_t i = 0; i < COUNT_OF(blobs); i++) {
        blobs[i] = span_of(buffer + i, sizes[i < COUNT_OF(sizes) ? i : buffer[i] % 12u]);
        bootpkg_scheduler_add(&scheduler, blobs[i], 0, i);
    }
    bootpkg_scheduler_flush(&scheduler);
    for (size_t i = 0; i < COUNT_OF(blobs); i++)
        assert_same(roots[i], openssl_merkle_root(blobs[i], 0));
    check_padding(backend);
}

#define TEST_BACKEND(name, backends)                         \
    Test(merkle, name##_agrees_with_the_vectors_and_openssl) \
    {                                                        \
        check_backend(backends);                             \
    }
TEST_BACKEND(default, 0)
TEST_BACKEND(avx2, BOOTPKG_BACKEND_AVX2)
TEST_BACKEND(avx2_with_bmi, BOOTPKG_BACKEND_AVX2 | CPU_HAS_BMI)
TEST_BACKEND(sha_ni, BOOTPKG_BACKEND_SHA_NI)
TEST_BACKEND(avx512, BOOTPKG_BACKEND_AVX512)
TEST_BACKEND(avx512_with_sha_ni,
             BOOTPKG_BACKEND_AVX512 | BOOTPKG_BACKEND_SHA_NI | CPU_IS_ZEN_3_OR_4)
TEST_BACKEND(avx512_for_zen5, BOOTPKG_BACKEND_AVX512 | CPU_IS_ZEN_5)
TEST_BACKEND(all, bootpkg_cpu_backends())

Test(merkle, joins_the_levels_of_blobs_up_to_128_gib)
{
    static const size_t counts[] = {1, 2, 255, 256, 257, 512, 65536, 65537};
    fill_randomly(buffer, 65537 * sizeof(struct bootpkg_hash), 1);
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        assert_same(bootpkg_merkle_join((void *)buffer, counts[i], 0),
                    openssl_merkle_root(span_of(buffer, 32 * counts[i]), 2));
}

Test(merkle, needs_the_kernel_to_save_a_back_ends_registers)
{
    const uint32_t plain = BOOTPKG_BACKEND_PORTABLE | BOOTPKG_BACKEND_SHA_NI | CPU_HAS_BMI,
                   zircon = plain | BOOTPKG_BACKEND_AVX2, ecx = ~(uint32_t)bit_PCLMUL;
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){ecx, ~0u, 0xe7, 0, 0}) ==
              (zircon | BOOTPKG_BACKEND_AVX512));
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){ecx, ~0u, 0x07, 0, 0}) == zircon);
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){ecx, ~0u, 0x03, 0, 0}) == plain);
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){ecx, 0, 0xe7, 0, 0}) ==
              BOOTPKG_BACKEND_PORTABLE);
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){ecx, ~0u, 0xe7, 0xa10f11, 0}) &
              CPU_IS_ZEN_3_OR_4);
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){0, ~(uint32_t)bit_BMI2, 0, 0,
                                                                 0}) == BOOTPKG_BACKEND_PORTABLE);
    cr_assert(bootpkg_x64_backends((struct bootpkg_x64_features){0, 0, 0, 0xb00f21, 0}) ==
              (BOOTPKG_BACKEND_PORTABLE | CPU_IS_ZEN_5));
}

Test(merkle, chooses_by_how_many_lanes_there_are_to_fill)
{
    const uint32_t all = BOOTPKG_BACKEND_PORTABLE | BOOTPKG_BACKEND_AVX2 | BOOTPKG_BACKEND_SHA_NI |
                         BOOTPKG_BACKEND_AVX512;
    cr_assert(bootpkg_kernel_for(all, 1)->lanes == 1 && bootpkg_kernel_for(all, 2)->lanes == 2);
    cr_assert(bootpkg_kernel_for(all | CPU_IS_ZEN_3_OR_4, 16)->run == bootpkg_avx512_sha_ni_x16);
    cr_assert(bootpkg_kernel_for(all | CPU_IS_ZEN_5, 16)->run == bootpkg_avx512_zen5_x16);
    cr_assert(bootpkg_kernel_for(all, 16)->run == bootpkg_avx512_x16);
    const uint32_t no_sha = BOOTPKG_BACKEND_PORTABLE | BOOTPKG_BACKEND_AVX2;
    cr_assert(bootpkg_kernel_for(no_sha, 1) == &bootpkg_portable_kernel);
    cr_assert(bootpkg_kernel_for(no_sha | CPU_HAS_BMI, 1)->run == bootpkg_avx2_x1);
    cr_assert(bootpkg_kernel_for(no_sha | CPU_HAS_BMI, 8)->run == bootpkg_avx2_x8);
    cr_assert(bootpkg_only_backend(all | CPU_IS_ZEN_3_OR_4, BOOTPKG_BACKEND_AVX2) ==
              (BOOTPKG_BACKEND_AVX2 | CPU_IS_ZEN_3_OR_4));
    cr_assert(bootpkg_fastest_backend(all) == BOOTPKG_BACKEND_AVX512);
    cr_assert(bootpkg_fastest_backend(all & ~BOOTPKG_BACKEND_AVX512) == BOOTPKG_BACKEND_SHA_NI);
    cr_assert(bootpkg_backend_named(TEXT("sha-ni"), all) == BOOTPKG_BACKEND_SHA_NI &&
              !bootpkg_backend_named(TEXT("neon"), all));
}
