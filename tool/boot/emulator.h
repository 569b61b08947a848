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

/* Takes a line without its ending. Returns whether to go on. */
typedef bool line_fn(void *context, struct bootpkg_span line);

/* QEMU is gone when this returns. A limit of 0 seconds is none. */
enum ending run_machine(const struct machine *machine, double time_limit, line_fn *take_line,
                        void *context);

#endif
