#include "tool/boot/device_tree.h"
#include "base/cmdline.h"
#include "qemu/kernel/arm64/tree.h"
#include "qemu/kernel/console/arm64/find_console.h"
#include "tool/formats/big_endian.h"
#include "tool/formats/fit.h"
#include "tool/support/input.h"
#include "tool/support/report.h"

/* libfdt wants a tree to be aligned, so this is a copy. */
struct bootpkg_span read_device_tree(const char *path)
{
    struct buffer tree = {0};
    buffer_add(&tree, read_input(path, NULL).bytes);
    if (load32_big(buffer_span(tree), 0) != FDT_MAGIC)
        die("%s: not a compiled device tree; dtc makes one from a .dts file", path);
    if (tree.size < sizeof(struct fdt_header) || fdt_totalsize(tree.data) > tree.size)
        die("%s: the device tree is truncated", path);
    const char *flaw = device_tree_flaw(buffer_span(tree));
    if (flaw)
        die("%s: the device tree is damaged: %s", path, flaw);
    return buffer_span(tree);
}

const char *board_for_tree(struct bootpkg_span tree)
{
    board_list boards = read_boards();
    FOR_EACH (board, boards)
        if (board->tree[0] && memmem(tree.data, tree.size, board->tree, strlen(board->tree) + 1))
            return board->name;
    return NULL;
}

static const char *address_of(const struct uart *uart)
{
    return text_from("0x%lx", uart->base - uart->driver->offset);
}

static bool has_uart(const struct board *board, const struct uart *uart)
{
    return strstr(text_from(" %s ", board->uarts), text_from(" %s ", address_of(uart)));
}

void require_audible_console(const char *path, const struct machine *machine)
{
    const void *tree = machine->device_tree.data;
    struct bootpkg_span cmdline = bootpkg_text(machine->cmdline);
    if (!cmdline.size)
        cmdline = tree_text(tree, fdt_path_offset(tree, "/chosen"), "bootargs");
    /* If the option's port is not there, the harness says so on one of the others. */
    struct uart found[1 + FOUND_CONSOLES] = {
        uart_from_option(cmdline_value(cmdline, TEXT("bootpkg.console=")))};
    found[0].source = "bootpkg.console=";
    find_consoles(tree, cmdline, found + 1);

    text_list consoles = {0};
    for (const struct uart *uart = found; uart < found + COUNT_OF(found); uart++) {
        if (!uart->driver)
            continue;
        if (has_uart(&machine->board, uart))
            return;
        APPEND(consoles,
               text_from("%.*s at %s, from %s", SPAN(uart->name), address_of(uart), uart->source));
    }
    if (!consoles.count)
        die("%s: the harness would find no console in it that it can drive", path);
    die("%s: the harness would use the console %s. QEMU's board %s has no port there, so the boot "
        "would be silent; on the real board, use 'bootpkg watch'",
        path, join(consoles, ", and "), machine->board.name);
}
