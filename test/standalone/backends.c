/*
 * Forces every back end through the published vectors, and compares it with the portable one at
 * every length and alignment. Under Linux each buffer ends at a guard page. It also runs
 * bare-metal, on picolibc.
 */
#include "merkle/names.h"
#include "test/support/merkle_vectors.h"
#include <stdio.h>
#ifndef __PICOLIBC__
#include <sys/mman.h>
#endif

enum {
    NODE = 8192,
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

int main(void)
{
    size_t step = 61;
#ifndef __PICOLIBC__
    step = 1;
    if (mprotect(memory + END, GUARD, PROT_NONE) != 0)
        return 2;
#endif
    uint32_t all = bootpkg_cpu_backends();
    bool ok = passes(all, 61);
    FOR_EACH_BACKEND (backend, all) {
        bool passed = passes(backend, backend == BOOTPKG_BACKEND_PORTABLE ? NODE : step);
        printf("%s: %s\n", bootpkg_backend_name(backend), passed ? "ok" : "FAILED");
        ok &= passed;
    }
    return !ok;
}
