/* Putting a CRC-32 together from those of its parts. */
#ifndef BOOTPKG_TOOL_SUPPORT_CRC_H
#define BOOTPKG_TOOL_SUPPORT_CRC_H

#include <stdint.h>

/* Some bytes, by their size and their own CRC. */
struct crc_run {
    uint32_t size, crc;
};

/* Continue `crc` over those bytes, without reading them. One thread calls this. */
uint32_t crc_after_run(uint32_t crc, struct crc_run run);

#endif
