/* Bare-metal under QEMU's -icount shift=0, where a nanosecond is an instruction. */
#include "merkle/names.h"
#include <stdio.h>

static uint8_t blob[4 << 20];

static uint64_t instructions(void)
{
    uint64_t ticks, rate;
    __asm__ volatile("isb; mrs %0, cntvct_el0; mrs %1, cntfrq_el0"
                     : "=r"(ticks), "=r"(rate)::"memory");
    return ticks * (1000000000 / rate);
}

/* Instructions for each 64 bytes, of data or of padding. */
static uint64_t count(uint32_t backend, size_t size)
{
    uint64_t start = instructions();
    bootpkg_merkle_root((struct bootpkg_span){blob, size}, backend);
    return (instructions() - start) / ((size < 8192 ? 8192 : size) / 64);
}

int main(void)
{
    FOR_EACH_BACKEND (backend, bootpkg_cpu_backends())
        printf("%s %lu %lu %lu\n", bootpkg_backend_name(backend), count(backend, sizeof blob),
               count(backend, 8192), count(backend, 100));
    return 0;
}
