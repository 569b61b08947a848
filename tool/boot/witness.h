/*
 * Finding one boot on a console that bootpkg did not start. It may have stamps before its lines,
 * the end of an earlier boot, either kernel, and a second start.
 */
#ifndef BOOTPKG_TOOL_BOOT_WITNESS_H
#define BOOTPKG_TOOL_BOOT_WITNESS_H

#include "tool/boot/stamps.h"
#include "tool/boot/transcript.h"

enum stage {
    STAGE_NONE,
    STAGE_KERNEL,
    STAGE_MANAGER
};

/* It starts as zeros. */
struct witness {
    struct stamps stamps;
    enum stage stage; /* the last whose start was seen */
    bool has_seen_record;
    const char *held_pass; /* of a boot whose start was not seen, which may be an earlier one */
};

/* Hand `take` the line as the board printed it, if it is the boot's. */
void witness_line(struct witness *witness, struct transcript *transcript, struct bootpkg_span line,
                  line_fn *take);

/* The console has been silent for this long, or has ended. */
void witness_silence(struct witness *witness, struct transcript *transcript, double seconds);
void witness_end(struct witness *witness, struct transcript *transcript);

#endif
