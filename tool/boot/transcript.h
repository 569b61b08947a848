/* What a boot's console says: of each component, and as the verdict. */
#ifndef BOOTPKG_TOOL_BOOT_TRANSCRIPT_H
#define BOOTPKG_TOOL_BOOT_TRANSCRIPT_H

#include "tool/boot/runs.h"

/* It starts as zeros. */
struct transcript {
    bool is_from_zircon;
    const char *verdict; /* what follows "bootpkg: "; null until there is one */
    struct runs runs;
    struct buffer console;

    const char *manager_id; /* Zircon's, for the process and thread */
    size_t record_count;    /* of the manager's, that arrived */
    struct buffer unfinished;
};

/* Show and record a line of the console. Returns false once it was the verdict. */
bool take_console_line(void *transcript, struct bootpkg_span line);

/* Give the verdict of a boot that gave none, and blame the components that were running. */
void cut_short(struct transcript *transcript, const char *cause);

#endif
