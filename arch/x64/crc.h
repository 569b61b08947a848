#ifndef BOOTPKG_ARCH_X64_CRC_H
#define BOOTPKG_ARCH_X64_CRC_H

#include "arch/crc32.h"
#include "arch/x64/kernels.h"

/* So many vectors are folded side by side, to hide the multiplier's latency. They make a stride. */
enum {
    FOLDED_VECTORS = 4
};

/*
 * Fold all whole strides of `bytes`, which has at least one, and return their size. The one stride
 * in `folded` leads from a state of 0 to where they lead from `state`.
 */
typedef size_t bootpkg_crc_fold_fn(uint32_t state, struct bootpkg_span bytes, uint8_t *folded);

bootpkg_crc_fold_fn bootpkg_crc_fold_avx2, bootpkg_crc_fold_avx512;

#endif
