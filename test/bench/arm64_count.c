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

int main(void)
{
    FOR_EACH_BACKEND (backend, bootpkg_cpu_backends()) {
        uint64_t start = instructions();
        bootpkg_merkle_root((struct bootpkg_span){blob, sizeof blob}, backend);
        printf("%s %lu\n", bootpkg_backend_name(backend),
               (instructions() - start) / (sizeof blob / 64));
    }
    return 0;
}
