/* Finding the console as Linux does. This touches no device and keeps no state, so a host can run
 * it. */
#ifndef BOOTPKG_QEMU_KERNEL_CONSOLE_ARM64_FIND_CONSOLE_H
#define BOOTPKG_QEMU_KERNEL_CONSOLE_ARM64_FIND_CONSOLE_H

#include "qemu/kernel/console/uart/uart.h"

enum {
    FOUND_CONSOLES = 3
};

/*
 * The ports that the tree, earlycon= and console= name, or if we can drive none of them, a guess.
 * Some may be the same port, and some may have no driver.
 */
void find_consoles(const void *tree, struct bootpkg_span cmdline,
                   struct uart found[FOUND_CONSOLES]);

#endif
