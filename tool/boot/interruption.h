/* The host's half of interface/interruption.h, in the protocol of gdb. */
#ifndef BOOTPKG_TOOL_BOOT_INTERRUPTION_H
#define BOOTPKG_TOOL_BOOT_INTERRUPTION_H

#include <stdbool.h>

/* `debugger` is a socket to QEMU. False if the CPU was in the kernel: try again in a moment. */
bool try_to_interrupt(int debugger, const char *arch);

#endif
