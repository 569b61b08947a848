/* A machine for QEMU to be, and the command that makes it so. */
#ifndef BOOTPKG_TOOL_BOOT_MACHINE_H
#define BOOTPKG_TOOL_BOOT_MACHINE_H

#include "tool/boot/boards.h"

struct machine {
    struct board board;
    span_list kernel, zbi;
    const char *cmdline;
    bool is_zircon;
    struct bootpkg_span device_tree; /* may be empty */
    const char *gdb_port;            /* may be null */
};

/* The harness in the form that QEMU loads. Empty unless `file` is a ZBI that starts with it. */
struct bootpkg_span harness_in(struct bootpkg_span file);

/* What QEMU inherits. Its standard output is the console. */
struct wiring {
    const char *kernel_path; /* of kernel_for_qemu() */
    int other_console;       /* for a second serial port, which a user's device tree may name */
    int debugger;            /* a socket for gdb's protocol, unless the user has that */
};

span_list kernel_for_qemu(const struct machine *machine);
text_list qemu_command(const struct machine *machine, const struct wiring *wiring);

#endif
