/* What Zircon, userboot and the boot shims print, in 2021 and today. */
#ifndef BOOTPKG_TOOL_BOOT_ZIRCON_CONSOLE_H
#define BOOTPKG_TOOL_BOOT_ZIRCON_CONSOLE_H

#include "tool/support/memory.h"

#define ZIRCON_PANIC_BANNER "ZIRCON KERNEL PANIC"

/* The debuglog shows a record as "[TIME] PROCESS:THREAD> TEXT". */
struct log_record {
    struct bootpkg_span id; /* "PROCESS:THREAD"; empty for a line that is no record */
    struct bootpkg_span text;
};

struct log_record parse_record(struct bootpkg_span line);

/* Whether it is the kernel's greeting, which comes once in a boot. */
bool is_zircons_banner(struct log_record record);

/* Whether the line is a shim's, userboot's or bootsvc's echo of the kernel's command line. */
bool repeats_options(struct bootpkg_span line);

/* It starts as zeros. */
struct zircon_health {
    const char *fault; /* why Zircon cannot go on; null while it can */
    bool is_pausing;   /* out of memory, it lets programs run for some seconds before it reboots */

    bool is_at_panic_message;
    bool has_started_a_process;
    const char *userboots_last_words;
};

/* Later lines may add detail to a fault, but the first fault stays. */
void follow_health(struct zircon_health *health, struct log_record record);

#endif
