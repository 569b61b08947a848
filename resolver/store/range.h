#ifndef BOOTPKG_RESOLVER_STORE_RANGE_H
#define BOOTPKG_RESOLVER_STORE_RANGE_H

#include <stdint.h>

/* A table's rows begin..end, whose paths share their first `prefix_size` bytes. */
struct bootpkg_range {
    uint32_t begin, end, prefix_size;
};

#endif
