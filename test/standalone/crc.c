/*
 * Forces each CRC path that this CPU has through items of every small length and alignment. Under
 * Linux they touch a guard page at either end. It prints a sum of the CRCs, for comparing with
 * zlib's, and also runs bare-metal, on picolibc.
 */
#include "arch/crc32.h"
#include "boot/zbi.h"
#include "test/support/merkle_vectors.h"
#include <stdio.h>
#ifndef __PICOLIBC__
#include <sys/mman.h>
#endif

enum {
    GUARD = 65536,
    SIZE = 1 << 20
};

static _Alignas(GUARD) uint8_t memory[GUARD + SIZE + GUARD];
static uint8_t *const data = memory + GUARD;

static uint64_t sum;
static bool is_consistent = true;

static void add_item(uint32_t backends, size_t offset, size_t size)
{
    uint32_t header[ZBI_HEADER_SIZE / 4] = {(uint32_t)offset, (uint32_t)size};
    struct bootpkg_zbi_item item = {.has_crc = true,
                                    .header = span_of(header, sizeof header),
                                    .payload = span_of(data + offset, size)};
    header[ZBI_CRC / 4] = bootpkg_zbi_crc(item.header, item.payload, backends);
    sum = sum * 1000003 + header[ZBI_CRC / 4];
    header[ZBI_CRC / 4] ^= size % 2 << size % 31;
    is_consistent &= bootpkg_zbi_crc_check(&item, backends) == (size % 2 == 0);
}

static void try_path(const char *name, uint32_t backends)
{
    if (backends & ~bootpkg_cpu_backends())
        return;
    sum = 0;
    for (size_t size = 0; size < 7000; size++) {
        add_item(backends, 0, size);
        add_item(backends, SIZE - size, size);
    }
    for (size_t offset = 1; offset < 64; offset++)
        for (size_t size = 0; size < 600; size++)
            add_item(backends, offset, size);
    add_item(backends, 0, SIZE);
    printf("%s %08x%08x\n", name, (unsigned)(sum >> 32), (unsigned)sum);
}

int main(void)
{
    fill_randomly(data, SIZE, 1);
#ifndef __PICOLIBC__
    if (mprotect(memory, GUARD, PROT_NONE) != 0 || mprotect(data + SIZE, GUARD, PROT_NONE) != 0)
        return 2;
#endif
    const uint32_t wide = CPU_HAS_CRC | CPU_HAS_WIDE_CRC | BOOTPKG_BACKEND_AVX2;
    try_path("portable", 0);
    try_path("instructions", CPU_HAS_CRC);
    try_path("avx2", wide);
    try_path("avx512", wide | BOOTPKG_BACKEND_AVX512);
    return !is_consistent;
}
