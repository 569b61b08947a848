/* A boot's console, and the verdict that follows from it. The bytes may come from anywhere. */
#ifndef BOOTPKG_TOOL_BOOT_TRANSCRIPT_H
#define BOOTPKG_TOOL_BOOT_TRANSCRIPT_H

#include "tool/boot/expectations.h"
#include "tool/boot/runs.h"
#include "tool/boot/zircon_console.h"

struct transcript {
    /* The owner sets these, and zeros the rest. */
    bool is_from_zircon;
    struct expectations expectations;

    const char *verdict; /* what follows "bootpkg: "; null until there is one */
    struct runs runs;
    struct buffer console;

    struct zircon_health health;
    double fault_time, last_byte_time;
    struct buffer partial_line;
    const char *manager_id;   /* Zircon's, for the process and thread */
    size_t record_count;      /* of the manager's, that arrived */
    struct buffer unfinished; /* a line of the manager's that its next record continues */
};

/*
 * Show and record the console's next bytes. While it is silent, call this with none, a few times a
 * second. Returns false once there is a verdict, which is then the last line shown.
 */
bool take_console(void *transcript, struct bootpkg_span bytes);

/* Give the verdict of a boot whose console has ended: `cause`, unless the console has a better. */
void cut_short(struct transcript *transcript, const char *cause);

#endif
