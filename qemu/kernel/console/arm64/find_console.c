#include "qemu/kernel/console/arm64/find_console.h"
#include "base/cmdline.h"
#include "base/text.h"
#include "qemu/kernel/arm64/tree.h"

enum {
    MOST_REGISTER_SHIFT = 8
};

static struct bootpkg_span alias_path(const void *tree, struct bootpkg_span name)
{
    int size;
    const void *value = fdt_getprop_namelen(tree, fdt_path_offset(tree, "/aliases"),
                                            (const char *)name.data, (int)name.size, &size);
    struct bootpkg_span path = value ? span_of(value, (size_t)size) : NO_SPAN;
    return span_split(&path, 0);
}

static int descend(const void *tree, int node, struct bootpkg_span path)
{
    while (path.size && node >= 0) {
        struct bootpkg_span name = span_split(&path, '/');
        if (name.size)
            node = fdt_subnode_offset_namelen(tree, node, (const char *)name.data, (int)name.size);
    }
    return node;
}

/* A path that may start with an alias. libfdt's own would follow a loop of aliases for ever. */
static int node_at(const void *tree, struct bootpkg_span path)
{
    if (span_starts_with(path, TEXT("/")))
        return descend(tree, 0, path);
    if (!path.size)
        return -1;
    struct bootpkg_span start = alias_path(tree, span_split(&path, '/'));
    if (!span_starts_with(start, TEXT("/")))
        return -1;
    return descend(tree, descend(tree, 0, start), path);
}

static struct uart uart_of(const void *tree, int node)
{
    struct bootpkg_span names = tree_property(tree, node, "compatible"), name = NO_SPAN;
    const struct uart_driver *driver = NULL;
    while (names.size && !driver) {
        name = span_split(&names, 0);
        driver = uart_driver_for(name);
    }
    uint64_t address = driver ? tree_address(tree, node) : 0;
    if (!address)
        return (struct uart){0};
    struct uart uart = uart_at(driver, address + tree_number(tree, node, "reg-offset", 0));
    uart.name = name;
    if (!driver->layout_varies)
        return uart;
    uint64_t shift = tree_number(tree, node, "reg-shift", driver->shift);
    uint64_t width = tree_number(tree, node, "reg-io-width", driver->width);
    if (shift > MOST_REGISTER_SHIFT || (width != 1 && width != 2 && width != 4))
        return (struct uart){0};
    uart.shift = (unsigned)shift;
    uart.width = (unsigned)width;
    uart.is_big_endian = width == 4 && tree_property(tree, node, "big-endian").data;
    return uart;
}

static struct uart enabled_uart_of(const void *tree, int node)
{
    return tree_is_enabled(tree, node) ? uart_of(tree, node) : (struct uart){0};
}

static struct uart named_by_tree(const void *tree)
{
    /* To libfdt, "/chosen" is also "/chosen@0". */
    static const char *const places[][2] = {
        {"/chosen", "stdout-path"}, {"/chosen", "linux,stdout-path"}, {"/aliases", "stdout"}};
    struct uart uart = {0};
    for (size_t i = 0; i < COUNT_OF(places) && !uart.driver; i++) {
        struct bootpkg_span value =
            tree_text(tree, fdt_path_offset(tree, places[i][0]), places[i][1]);
        uart = uart_of(tree, node_at(tree, span_split(&value, ':')));
        uart.source = places[i][1];
    }
    return uart;
}

static bool is_of_family(struct uart uart, struct bootpkg_span family)
{
    return uart.driver && span_equal(bootpkg_text(uart.driver->tty), family);
}

/* Take up to three digits from the end of a name. */
static unsigned take_number(struct bootpkg_span *name)
{
    unsigned number = 0;
    for (unsigned unit = 1; unit <= 100; unit *= 10) {
        unsigned digit = load8(*name, name->size - 1) - (unsigned)'0';
        if (digit > 9)
            break;
        number += unit * digit;
        name->size--;
    }
    return number;
}

/* ttyS2 is the alias serial2 if that is a ttyS, and otherwise the third ttyS in the tree. */
static struct uart uart_of_tty(const void *tree, struct bootpkg_span name)
{
    unsigned number = take_number(&name);
    char alias[16];
    size_t size = bootpkg_format(alias, sizeof alias, "serial%u", number);
    struct uart uart = enabled_uart_of(tree, node_at(tree, span_of(alias, size)));
    if (is_of_family(uart, name))
        return uart;
    for (int node = 0; node >= 0; node = fdt_next_node(tree, node, NULL)) {
        uart = enabled_uart_of(tree, node);
        if (is_of_family(uart, name) && number-- == 0)
            return uart;
    }
    return (struct uart){0};
}

/* Of the words that start with `key`, the last that names a port which we can drive. */
static struct uart named_by_option(const void *tree, struct bootpkg_span cmdline, const char *key)
{
    struct uart last = {0};
    for (struct bootpkg_span word; cmdline_next(&cmdline, &word);) {
        if (!span_skip(&word, bootpkg_text(key)))
            continue;
        struct uart uart = span_starts_with(word, TEXT("tty"))
                               ? uart_of_tty(tree, span_split(&word, ','))
                               : uart_from_earlycon(word);
        last = uart.driver ? uart : last;
    }
    last.source = key;
    return last;
}

static struct uart guess(const void *tree)
{
    struct uart uart = enabled_uart_of(tree, node_at(tree, TEXT("serial0")));
    for (int node = 0; node >= 0 && !uart.driver; node = fdt_next_node(tree, node, NULL))
        uart = enabled_uart_of(tree, node);
    uart.source = "a guess: stdout-path names no console that this kernel knows";
    return uart;
}

void find_consoles(const void *tree, struct bootpkg_span cmdline, struct uart found[FOUND_CONSOLES])
{
    found[0] = named_by_tree(tree);
    found[1] = named_by_option(tree, cmdline, "earlycon=");
    found[2] = named_by_option(tree, cmdline, "console=");
    if (!found[0].driver && !found[1].driver && !found[2].driver)
        found[0] = guess(tree);
}
