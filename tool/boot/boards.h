/* The files that `boot` needs besides the command, and the boards that they describe. */
#ifndef BOOTPKG_TOOL_BOOT_BOARDS_H
#define BOOTPKG_TOOL_BOOT_BOARDS_H

#include "tool/support/memory.h"

/* The keys are explained in qemu/boards/boards.ini. */
struct board {
    const char *arch, *name;
    const char *qemu, *memory, *loader, *port, *zircon, *tree, *uarts;
};

typedef LIST(struct board) board_list;

/* The path of a file such as "x64/demo.zbi": under build/, or in an installed lib/bootpkg/. */
const char *harness_file(const char *name);

board_list read_boards(void);

/* With no name, the architecture's first. Dies if there is none. */
struct board find_board(const char *arch, const char *name);

#endif
