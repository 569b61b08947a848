/* The consoles that a device tree describes. */
#include "qemu/kernel/console/arm64/find_console.h"
#include "qemu/kernel/console/console.h"

void start_tree_console(const void *tree, struct bootpkg_span cmdline)
{
    struct uart found[FOUND_CONSOLES];
    find_consoles(tree, cmdline, found);
    start_serial(cmdline, found, COUNT_OF(found));
}
