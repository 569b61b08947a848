#ifndef BOOTPKG_TOOL_FORMATS_ABI_REVISION_H
#define BOOTPKG_TOOL_FORMATS_ABI_REVISION_H

#include <stdint.h>

/* From --api-level or --abi-revision, either of which may be null; null if both are. */
const uint64_t *parse_abi_revision(const char *api_level, const char *abi_revision);

#endif
