/* What a boot's console says: of each component, and as the verdict. */
#ifndef BOOTPKG_TOOL_BOOT_TRANSCRIPT_H
#define BOOTPKG_TOOL_BOOT_TRANSCRIPT_H

#include "tool/support/memory.h"

struct component_run {
    const char *url;
    const char *failure, *skipped_because; /* null unless it did, or was */
    bool is_running;
    double start_time, seconds;
    struct buffer output;
};

/* It starts as zeros. */
struct transcript {
    bool is_from_zircon;
    const char *verdict; /* what follows "bootpkg: "; null until there is one */
    LIST(struct component_run *) components;
    struct buffer console;

    struct component_run *latest; /* the one that the manager is speaking of */
    struct map by_name, lazy_by_url;
    const char *manager_id; /* Zircon's, for the process and thread */
    size_t record_count;    /* of the manager's, that arrived */
    struct buffer unfinished;
};

/* Show and record a line of the console. Returns false once it was the verdict. */
bool take_console_line(void *transcript, struct bootpkg_span line);

/* Give the verdict of a boot that gave none, and blame the components that were running. */
void cut_short(struct transcript *transcript, const char *cause);

#endif
