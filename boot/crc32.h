/* CRC-32, as zlib computes it. */
#ifndef BOOTPKG_BOOT_CRC32_H
#define BOOTPKG_BOOT_CRC32_H

#include <bootpkg/base.h>

/* Continue `crc`, which is 0 at the start, over `bytes`. */
uint32_t bootpkg_crc32(uint32_t crc, struct bootpkg_span bytes, uint32_t backends);

#endif
