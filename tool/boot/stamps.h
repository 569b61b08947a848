/* What a lab's tools put before each line of a console, such as the time. */
#ifndef BOOTPKG_TOOL_BOOT_STAMPS_H
#define BOOTPKG_TOOL_BOOT_STAMPS_H

#include "tool/support/memory.h"

/* It starts as zeros. */
struct stamps {
    const char *example; /* what the manager's first line had before it; null until then */
};

/*
 * The line as the board printed it. A program's line starts with "[NAME] ", and that is never taken
 * off, or the program could give the verdict.
 */
struct bootpkg_span without_stamp(struct stamps *stamps, struct bootpkg_span line);

#endif
