/* The kernel's search for a console, on the host. For each TREE, a line for each port that it
 * finds. */
#include "base/text.h"
#include "qemu/kernel/arm64/tree.h"
#include "qemu/kernel/console/arm64/find_console.h"
#include <stdio.h>

static bool report(const char *path)
{
    static uint64_t tree[1 << 18];
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    size_t size = fread(tree, 1, sizeof tree, file);
    if (fclose(file) != 0 || fdt_check_full(tree, size) != 0)
        return false;
    struct uart found[FOUND_CONSOLES];
    find_consoles(tree, tree_text(tree, fdt_path_offset(tree, "/chosen"), "bootargs"), found);
    for (const struct uart *uart = found; uart < found + FOUND_CONSOLES; uart++)
        if (uart->driver)
            printf("%s\t%s\t%.*s at %#lx, shift %u, %u bits%s\n", path, uart->source,
                   SPAN(uart->name), uart->base, uart->shift, 8 * uart->width,
                   uart->is_big_endian ? ", big-endian" : "");
    return true;
}

int main(int count, char **arguments)
{
    for (int i = 1; i < count; i++) {
        if (!report(arguments[i])) {
            fprintf(stderr, "%s: cannot read it as a device tree\n", arguments[i]);
            return 1;
        }
    }
    return 0;
}
