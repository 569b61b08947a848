/* The files that `boot` needs besides the command, and the boards that they describe. */
#ifndef BOOTPKG_TOOL_BOOT_BOARDS_H
#define BOOTPKG_TOOL_BOOT_BOARDS_H

#include "tool/support/memory.h"

/* The keys are explained in qemu/boards/boards.ini. */
struct board {
    const char *arch, *name;
    const char *qemu, *memory, *loader, *port, *zircon, *tree;
};

typedef LIST(struct board) board_list;

/* The path of a file such as "x64/demo.zbi": under build/, or in an installed lib/bootpkg/. */
const char *harness_file(const char *name);

board_list read_boards(void);

/* With no name, the architecture's first. Dies if there is none. */
struct board find_board(const char *arch, const char *name);

/* Dies unless the file is a whole, compiled device tree. */
struct bootpkg_span read_device_tree(const char *path);

/* The name of the board that a device tree is for; null, with a warning, if there is none. */
const char *board_for_tree(const char *path, struct bootpkg_span tree);

#endif
