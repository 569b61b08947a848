#ifndef BOOTPKG_MERKLE_NAMES_H
#define BOOTPKG_MERKLE_NAMES_H

#include <bootpkg/merkle.h>

/* Loop over the back ends in a set, plainest first. */
#define FOR_EACH_BACKEND(backend, set)                                         \
    for (uint32_t backend = 1; bootpkg_backend_name(backend); (backend) <<= 1) \
        if ((set) & (backend))

/* The back end in `set` that has this name, or 0. */
uint32_t bootpkg_backend_named(struct bootpkg_span name, uint32_t set);

/* `set` with no back end but this one. It keeps the bits that describe the CPU. */
uint32_t bootpkg_only_backend(uint32_t set, uint32_t backend);

/* The back end in `set` that hashes large blobs. */
uint32_t bootpkg_fastest_backend(uint32_t set);

#endif
