/* What the device tree tells us: the console, memory, the command line, and the ZBI as the initrd.
 */
#include "qemu/kernel/kernel.h"
#include "qemu/kernel/uart/uart.h"
#include <libfdt.h>

extern const struct uart_driver uart_drivers_start[], uart_drivers_end[];

static const void *tree;

static struct bootpkg_span property(int node, const char *name)
{
    int size;
    const void *value = fdt_getprop(tree, node, name, &size);
    return value ? span_of(value, (size_t)size) : NO_SPAN;
}

static struct bootpkg_span text_property(int node, const char *name)
{
    struct bootpkg_span value = property(node, name);
    return span_split(&value, 0);
}

/* Take a big-endian number of `cells` words. */
static uint64_t take_number(struct bootpkg_span *rest, int cells)
{
    uint64_t number = 0;
    for (; cells > 0; cells--, *rest = span_after(*rest, 4))
        number = number << 32 | __builtin_bswap32(load32(*rest, 0));
    return number;
}

static uint64_t number_property(int node, const char *name, uint64_t otherwise)
{
    struct bootpkg_span value = property(node, name);
    return value.size ? take_number(&value, (int)value.size / 4) : otherwise;
}

static bool is_enabled(int node)
{
    struct bootpkg_span status = text_property(node, "status");
    return !status.data || span_starts_with(status, TEXT("ok"));
}

/* Follow each bus's `ranges` up to the CPU's own addresses. */
static uint64_t translate(int bus, uint64_t address)
{
    for (int parent; (parent = fdt_parent_offset(tree, bus)) >= 0; bus = parent) {
        for (struct bootpkg_span ranges = property(bus, "ranges");
             ranges.size && fdt_address_cells(tree, bus) > 0;) {
            uint64_t inner = take_number(&ranges, fdt_address_cells(tree, bus));
            uint64_t outer = take_number(&ranges, fdt_address_cells(tree, parent));
            if (address - inner < take_number(&ranges, fdt_size_cells(tree, bus))) {
                address += outer - inner;
                break;
            }
        }
    }
    return address;
}

static void for_each_range(int node, const char *name, void (*use)(uint64_t base, uint64_t size))
{
    int bus = fdt_parent_offset(tree, node);
    for (struct bootpkg_span reg = property(node, name);
         reg.size && is_enabled(node) && fdt_address_cells(tree, bus) > 0;) {
        uint64_t base = translate(bus, take_number(&reg, fdt_address_cells(tree, bus)));
        use(base, take_number(&reg, fdt_size_cells(tree, bus)));
    }
}

static void set_console_base(uint64_t base, uint64_t size)
{
    (void)size;
    console_uart.base = console_uart.base ? console_uart.base : base;
}

static bool try_console(int node)
{
    for (const struct uart_driver *driver = uart_drivers_start; driver < uart_drivers_end;
         driver++) {
        for (const char *const *name = driver->compatible; *name; name++) {
            if (fdt_node_check_compatible(tree, node, *name) != 0)
                continue;
            for_each_range(node, "reg", set_console_base);
            if (!console_uart.base)
                return false;
            uint64_t base = console_uart.base + number_property(node, "reg-offset", 0);
            map_physical(base, 256, PAGE_WRITE | PAGE_DEVICE);
            console_uart = (struct uart){
                driver, base, (unsigned)number_property(node, "reg-shift", driver->shift),
                (unsigned)number_property(node, "reg-io-width", driver->width)};
            print("kernel: console %s at 0x%lx", *name, base);
            return true;
        }
    }
    return false;
}

/* stdout-path is a path or an alias, and then options. If it is no use, take any port that we know.
 */
static void init_console(int chosen)
{
    struct bootpkg_span options = text_property(chosen, "stdout-path"),
                        path = span_split(&options, ':');
    if (path.size &&
        try_console(fdt_path_offset_namelen(tree, (const char *)path.data, (int)path.size)))
        return;
    for (int node = 0; node >= 0 && !try_console(node);)
        node = fdt_next_node(tree, node, NULL);
    print("kernel: stdout-path names no console that this kernel knows");
}

/* Some vendors reserve firmware's memory by asking for a region that has only one place to go. */
static bool is_pinned(int node)
{
    struct bootpkg_span size = property(node, "size"), places = property(node, "alloc-ranges");
    return size.size && span_equal(size, span_after(places, places.size - size.size));
}

static void read_memory(void)
{
    int node = -1;
    while ((node = fdt_node_offset_by_prop_value(tree, node, "device_type", "memory",
                                                 sizeof "memory")) >= 0)
        for_each_range(node,
                       property(node, "linux,usable-memory").size ? "linux,usable-memory" : "reg",
                       add_ram);
    int reserved = fdt_path_offset(tree, "/reserved-memory");
    for (node = reserved < 0 ? reserved : fdt_first_subnode(tree, reserved); node >= 0;
         node = fdt_next_subnode(tree, node))
        for_each_range(node, is_pinned(node) ? "alloc-ranges" : "reg", reserve_memory);
    uint64_t base, size;
    for (int i = 0; i < fdt_num_mem_rsv(tree) && fdt_get_mem_rsv(tree, i, &base, &size) == 0; i++)
        reserve_memory(base, size);
    reserve_memory((uintptr_t)tree, fdt_totalsize(tree));
}

void devicetree_main(const uint8_t *passed, uint64_t entry_level)
{
    /* Without a device tree there is no console to complain on. The header is 8-byte aligned. */
    const volatile uint32_t *header = (const volatile uint32_t *)passed;
    if (!passed || __builtin_bswap32(header[0]) != FDT_MAGIC)
        arch_halt();
    map_kernel_image();
    tree = map_physical((uintptr_t)passed, __builtin_bswap32(header[1]), 0);
    enable_mmu();

    int chosen = fdt_path_offset(tree, "/chosen");
    init_console(chosen);
    print("kernel: entered at EL%lu on %.*s", entry_level,
          SPAN(text_property(0, property(0, "model").data ? "model" : "compatible")));
    read_memory();
    add_entropy(property(chosen, "rng-seed"));
    uint64_t start = number_property(chosen, "linux,initrd-start", 0),
             end = number_property(chosen, "linux,initrd-end", 0);
    kernel_main(span_of((const void *)start, end > start ? end - start : 0),
                text_property(chosen, "bootargs"));
}
