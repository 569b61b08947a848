/* Running QEMU, and reading its serial console. */
#ifndef BOOTPKG_TOOL_BOOT_EMULATOR_H
#define BOOTPKG_TOOL_BOOT_EMULATOR_H

#include "tool/boot/boards.h"

struct machine {
    struct board board;
    span_list kernel, zbi;
    const char *cmdline;
    struct bootpkg_span device_tree; /* may be empty */
    const char *gdb_port;            /* may be null */
};

enum ending {
    ENDED_BY_READER,
    ENDED_UNSTARTED,
    ENDED_BY_QEMU,
    ENDED_BY_TIME,
    ENDED_BY_SIGNAL
};

/* The harness in the form that QEMU loads. Empty unless `file` is a ZBI that starts with it. */
struct bootpkg_span harness_in(struct bootpkg_span file);

/* Takes the console's next bytes, or none after a moment of silence. Returns whether to go on. */
typedef bool console_fn(void *context, struct bootpkg_span bytes);

/* QEMU is gone when this returns. A limit of 0 seconds is none. */
enum ending run_machine(const struct machine *machine, double time_limit, console_fn *take,
                        void *context);

#endif
