/* A user's device tree, and the board that it fits. */
#ifndef BOOTPKG_TOOL_BOOT_DEVICE_TREE_H
#define BOOTPKG_TOOL_BOOT_DEVICE_TREE_H

#include "tool/boot/machine.h"

/* Dies unless the file is a whole, compiled device tree. */
struct bootpkg_span read_device_tree(const char *path);

/* The name of the board that a device tree is for; null if there is none. */
const char *board_for_tree(struct bootpkg_span tree);

/* Die, naming the console that the harness would use, if the machine's board has none there. */
void require_audible_console(const char *path, const struct machine *machine);

#endif
