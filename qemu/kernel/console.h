/* Where the kernel's lines go. Each way in starts what its boot loader describes. */
#ifndef BOOTPKG_QEMU_KERNEL_CONSOLE_H
#define BOOTPKG_QEMU_KERNEL_CONSOLE_H

#include "base/span.h"
#include "qemu/kernel/uart/uart.h"

/* arm64: the port that a device tree names. */
void start_tree_console(const void *tree);

/* x64: COM1, or the port that the command line names. */
void start_pc_console(struct bootpkg_span cmdline);

#endif
