/* Which words differ between two kernel command lines. */
#ifndef BOOTPKG_TOOL_IMAGE_WORD_CHANGES_H
#define BOOTPKG_TOOL_IMAGE_WORD_CHANGES_H

#include "tool/support/memory.h"

struct word_change {
    const char *verb; /* "removed", "added", or "moved": it is now the last of its option */
    struct bootpkg_span word;
};
typedef LIST(struct word_change) word_changes;

/* Each is the payloads of an image's CMDLINE items, which a kernel reads as one line. */
word_changes compare_cmdlines(span_list before, span_list after);

#endif
