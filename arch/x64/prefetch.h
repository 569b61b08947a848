#ifndef BOOTPKG_ARCH_X64_PREFETCH_H
#define BOOTPKG_ARCH_X64_PREFETCH_H

#include "arch/unroll.h"
#include "merkle/backend.h"

/*
 * The next leaves most likely follow these. Ask for the line that is as far through all of them as
 * `position` is through one lane. A wrong guess is harmless, since a prefetch never faults.
 */
KERNEL_STEP void prefetch_next_leaves(const uint8_t *const data[], size_t lanes, size_t position)
{
    const size_t leaf_size = 8192;
    uintptr_t address = (uintptr_t)data[0] + lanes * (leaf_size + position);
    __builtin_prefetch((const void *)address, 0, 2); /* NOLINT(performance-no-int-to-ptr) */
}

#endif
