/* Text for people: amounts, names in little room, and what a mistyped name may have meant. */
#ifndef BOOTPKG_TOOL_SUPPORT_WORDING_H
#define BOOTPKG_TOOL_SUPPORT_WORDING_H

#include "tool/support/memory.h"

/* "512 B", "1.5 KiB", "12.0 MiB" */
const char *amount_text(size_t bytes);

/* About how wide UTF-8 text is in a monospaced font. */
size_t text_columns(const char *text);

/* UTF-8 text in at most so many columns. Its middle gives way to an ellipsis. */
const char *shortened(const char *text, size_t columns);

/* "; did you mean 'a' or 'b'?", for up to three names close to `typed`; or else "". */
const char *suggest(const char *typed, text_list names);

#endif
