#ifndef BOOTPKG_TOOL_FORMATS_ABI_REVISION_H
#define BOOTPKG_TOOL_FORMATS_ABI_REVISION_H

#include <stdbool.h>
#include <stdint.h>

/* From --api-level or --abi-revision, either of which may be null; null if both are. */
const uint64_t *parse_abi_revision(const char *api_level, const char *abi_revision);

/* Why today's component manager refuses it, to follow "the package "; null if it may not. */
const char *abi_revision_fault(uint64_t revision);

/* Whether it stands for one build of the platform, and not for an API level. */
bool is_platform_revision(uint64_t revision);

#endif
