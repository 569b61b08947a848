/* The console that a device tree names. */
#include "qemu/kernel/arm64/tree.h"
#include "qemu/kernel/console.h"
#include "qemu/kernel/kernel.h"

extern const struct uart_driver uart_drivers_start[], uart_drivers_end[];

static void set_console_base(uint64_t base, uint64_t size)
{
    (void)size;
    console_uart.base = console_uart.base ? console_uart.base : base;
}

static bool try_console(const void *tree, int node)
{
    for (const struct uart_driver *driver = uart_drivers_start; driver < uart_drivers_end;
         driver++) {
        for (const char *const *name = driver->compatible; *name; name++) {
            if (fdt_node_check_compatible(tree, node, *name) != 0)
                continue;
            tree_for_each_range(tree, node, "reg", set_console_base);
            if (!console_uart.base)
                return false;
            uint64_t base = console_uart.base + tree_number(tree, node, "reg-offset", 0);
            map_physical(base, 256, PAGE_WRITE | PAGE_DEVICE);
            console_uart = (struct uart){
                driver, base, (unsigned)tree_number(tree, node, "reg-shift", driver->shift),
                (unsigned)tree_number(tree, node, "reg-io-width", driver->width)};
            print("kernel: console %s at 0x%lx", *name, base);
            return true;
        }
    }
    return false;
}

/* stdout-path is a path or an alias, and then options. If it is no use, take any port that we know.
 */
void start_tree_console(const void *tree)
{
    int chosen = fdt_path_offset(tree, "/chosen");
    struct bootpkg_span options = tree_text(tree, chosen, "stdout-path"),
                        path = span_split(&options, ':');
    if (path.size &&
        try_console(tree, fdt_path_offset_namelen(tree, (const char *)path.data, (int)path.size)))
        return;
    for (int node = 0; node >= 0 && !try_console(tree, node);)
        node = fdt_next_node(tree, node, NULL);
    print("kernel: stdout-path names no console that this kernel knows");
}
