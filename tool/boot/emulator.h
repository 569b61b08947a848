/* Running QEMU, and reading its serial console. */
#ifndef BOOTPKG_TOOL_BOOT_EMULATOR_H
#define BOOTPKG_TOOL_BOOT_EMULATOR_H

#include "tool/boot/machine.h"
#include <sys/types.h>

struct emulator {
    const char *arch;
    pid_t process;              /* 0 if QEMU is not installed */
    int console, other_console; /* the second is -1 once either has spoken */
    int messages, debugger;     /* QEMU's standard error, and a socket for gdb's protocol */
    struct buffer said;         /* on its standard error */
    const char *folder;         /* a temporary one, until QEMU has read it; or null */
    bool wants_interruption;    /* the owner's to set: see interface/interruption.h */
};

void start_emulator(struct emulator *emulator, const struct machine *machine);

/* A session's source, for a `struct emulator`. */
bool read_emulator(void *emulator, struct bootpkg_span *bytes);

/* Returns why QEMU ended, for a boot in which it did so by itself. */
const char *stop_emulator(struct emulator *emulator);

#endif
