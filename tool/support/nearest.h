#ifndef BOOTPKG_TOOL_SUPPORT_NEAREST_H
#define BOOTPKG_TOOL_SUPPORT_NEAREST_H

#include "tool/support/memory.h"

/* "; did you mean 'a' or 'b'?", for up to three names close to `typed`; or else "". */
const char *suggest(const char *typed, text_list names);

#endif
