/* Checked loads for the boot loaders' formats that are big-endian. */
#ifndef BOOTPKG_TOOL_FORMATS_BIG_ENDIAN_H
#define BOOTPKG_TOOL_FORMATS_BIG_ENDIAN_H

#include "base/span.h"

static inline uint32_t load32_big(struct bootpkg_span bytes, size_t offset)
{
    return __builtin_bswap32(load32(bytes, offset));
}

static inline uint64_t load64_big(struct bootpkg_span bytes, size_t offset)
{
    return __builtin_bswap64(load64(bytes, offset));
}

#endif
