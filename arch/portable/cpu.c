/* Any CPU that has no folder of its own: it has no fast paths. */
#include "merkle/backend.h"

const struct bootpkg_kernel bootpkg_arch_kernels[] = {{0}};

uint32_t bootpkg_cpu_backends(void)
{
    return BOOTPKG_BACKEND_PORTABLE;
}
