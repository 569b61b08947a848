/* Where the kernel's lines go. Each way in starts what its boot loader describes. */
#ifndef BOOTPKG_QEMU_KERNEL_CONSOLE_CONSOLE_H
#define BOOTPKG_QEMU_KERNEL_CONSOLE_CONSOLE_H

#include "qemu/kernel/console/uart/uart.h"

/*
 * Print on the port that bootpkg.console= names, or else on each that is described, starting with
 * what was printed before. Call this once, with kernel_tables in use, and after start_screen(),
 * since a bad option is a failure.
 */
void start_serial(struct bootpkg_span cmdline, const struct uart *described, size_t count);

/* start_serial() on x64, for COM1. */
void start_pc_console(struct bootpkg_span cmdline);

/* Between console.c and the two kinds of output. */
struct bootpkg_span first_lines(void);
void serial_put(struct bootpkg_span text);
void screen_put(struct bootpkg_span text);

#endif
