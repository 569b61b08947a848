/*
 * Forces every back end through the published vectors, and compares it with the portable one at
 * every length and alignment. Under Linux each buffer ends at a guard page. It also runs
 * bare-metal, on picolibc.
 */
#include "arch/x64/kernels.h"
#include "merkle/names.h"
#include "test/support/merkle_vectors.h"
#include <stdio.h>
#ifndef __PICOLIBC__
#include <sys/mman.h>
#endif

enum {
    NODE = 8192,
    MOST_BLOCKS = 33,
    TUNING_BITS = CPU_IS_ZEN_3_OR_4 | CPU_IS_ZEN_5,
    GUARD = 65536,
    END = 17 << 20
};

static _Alignas(GUARD) uint8_t memory[END + GUARD];

static bool agrees(uint32_t backends, size_t size, size_t gap)
{
    struct bootpkg_span bytes = span_of(memory + END - gap - size, size);
    struct bootpkg_hash expected = bootpkg_merkle_root(bytes, BOOTPKG_BACKEND_PORTABLE),
                        actual = bootpkg_merkle_root(bytes, backends);
    if (memcmp(&expected, &actual, sizeof actual) == 0)
        return true;
    printf("wrong for %zu bytes that end %zu before the guard\n", size, gap);
    return false;
}

static bool passes(uint32_t backends, size_t step)
{
    const char *wrong = first_wrong_vector(backends, memory);
    if (wrong)
        printf("wrong for the vector %s\n", wrong);
    bool ok = !wrong;
    fill_randomly(memory + END - (1 << 20), 1 << 20, backends);
    for (size_t size = 0; size <= NODE + 64; size += step)
        ok &= agrees(backends, size, 0);
    for (size_t gap = 0; gap < 64; gap++)
        ok &= agrees(backends, NODE + 200, gap);
    for (size_t nodes = 2; nodes <= 34; nodes++)
        ok &= agrees(backends, nodes * NODE - nodes % 3 * 2001, 0);
    return ok;
}

/* Each lane in turn ends at the guard, so that a kernel which loads ahead is caught if too eager.
 */
static bool kernel_agrees(const struct bootpkg_kernel *kernel, size_t blocks, bool is_padding)
{
    static const uint8_t zeros[MOST_BLOCKS * SHA_BLOCK_SIZE];
    uint32_t expected[MAX_LANES][8], actual[MAX_LANES][8];
    const uint8_t *data[MAX_LANES];
    fill_randomly((uint8_t *)expected, sizeof expected, blocks);
    memcpy(actual, expected, sizeof actual);
    for (size_t lane = 0; lane < kernel->lanes; lane++) {
        size_t gap = (lane + blocks) % kernel->lanes * 1001;
        data[lane] = is_padding ? zeros : memory + END - gap - blocks * SHA_BLOCK_SIZE;
        bootpkg_portable_kernel.run(&expected[lane], &data[lane], blocks);
    }
    if (is_padding)
        kernel->run_zeros(actual, blocks);
    else
        kernel->run(actual, data, blocks);
    if (memcmp(expected, actual, sizeof actual) == 0)
        return true;
    printf("wrong for %zu blocks on %d lanes\n", blocks, kernel->lanes);
    return false;
}

/* This takes in those that are tuned for another CPU, or that no blob here would be given to. */
static bool kernels_pass(uint32_t all)
{
    bool ok = true;
    for (const struct bootpkg_kernel *kernel = bootpkg_arch_kernels; kernel->lanes; kernel++) {
        bool can_run = !(kernel->needs & ~all & ~TUNING_BITS);
        for (size_t blocks = 1; can_run && blocks <= MOST_BLOCKS; blocks++)
            ok &= kernel_agrees(kernel, blocks, false) &&
                  (!kernel->run_zeros || kernel_agrees(kernel, blocks, true));
    }
    return ok;
}

int main(void)
{
    size_t step = 61;
#ifndef __PICOLIBC__
    step = 1;
    if (mprotect(memory + END, GUARD, PROT_NONE) != 0)
        return 2;
#endif
    uint32_t all = bootpkg_cpu_backends();
    bool ok = passes(all, 61) && kernels_pass(all);
    FOR_EACH_BACKEND (backend, all) {
        bool passed = passes(bootpkg_only_backend(all, backend),
                             backend == BOOTPKG_BACKEND_PORTABLE ? NODE : step);
        printf("%s: %s\n", bootpkg_backend_name(backend), passed ? "ok" : "FAILED");
        ok &= passed;
    }
    return !ok;
}
