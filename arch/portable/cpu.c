/* Any CPU that has no folder of its own: it has no fast paths. */
#include "arch/crc32.h"
#include "merkle/backend.h"

const struct bootpkg_kernel bootpkg_arch_kernels[] = {{0}};

uint32_t bootpkg_cpu_backends(void)
{
    return BOOTPKG_BACKEND_PORTABLE;
}

/* NOLINTNEXTLINE(readability-non-const-parameter) */
struct bootpkg_span bootpkg_arch_crc32(uint32_t *state, struct bootpkg_span bytes,
                                       uint32_t backends)
{
    (void)state;
    (void)backends;
    return bytes;
}
