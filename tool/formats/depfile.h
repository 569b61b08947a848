#ifndef BOOTPKG_TOOL_FORMATS_DEPFILE_H
#define BOOTPKG_TOOL_FORMATS_DEPFILE_H

#include "tool/support/memory.h"

/* One rule, as Ninja and Make read it. Dies on a name that the format cannot spell. */
struct bootpkg_span format_depfile(const char *target, text_list inputs);

#endif
