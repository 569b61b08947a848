/* Zircon's boot protocol: the ZBI's own items describe the console, the screen and memory. */
#include "boot/zbi.h"
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/boot/boot_items.h"
#include "qemu/kernel/console/console.h"

static bool items_have_ram;

static void start_item_serial(const struct boot_devices *devices)
{
    static const struct uart_driver *const drivers[UART_KINDS] = {
        [UART_16550_PORTS] = &ns16550_uart,
        [UART_16550_BYTES] = &ns16550_uart,
        [UART_16550_WORDS] = &ns16550_word_uart,
        [UART_PL011] = &pl011_uart,
        [UART_AMLOGIC] = &amlogic_uart,
        [UART_IMX] = &imx_uart,
        [UART_GENI] = &geni_uart,
        [UART_MSM] = &msm_uart,
        [UART_SAMSUNG] = &samsung_uart};
    struct uart uart = uart_at(drivers[devices->uart_kind], devices->uart_base);
    uart.source = "the ZBI";
    if (devices->uart_kind == UART_16550_PORTS)
        uart.width = UART_IO_PORTS;
    start_serial(devices->console_cmdline, &uart, 1);
}

static void start_consoles(const struct boot_devices *devices, struct bootpkg_span zbi)
{
    const struct framebuffer *screen = &devices->framebuffer;
    bool would_wipe_zbi =
        screen->address - (uintptr_t)zbi.data < zbi.size ||
        (uintptr_t)zbi.data - screen->address < (uint64_t)screen->stride * screen->height;
    if (screen->address && !would_wipe_zbi)
        start_screen(screen);
    if (devices->uart_kind)
        start_item_serial(devices);
    else
        start_default_serial(devices->device_tree, devices->console_cmdline);
    if (screen->address && would_wipe_zbi)
        fail("the framebuffer, at 0x%lx, overlaps the ZBI, at 0x%lx", screen->address,
             (uintptr_t)zbi.data);
}

static void use_range(enum memory_kind kind, uint64_t base, uint64_t size)
{
    items_have_ram |= kind == MEMORY_RAM;
    if (kind == MEMORY_RAM)
        add_ram(base, size);
    else if (kind == MEMORY_RESERVED)
        reserve_memory(base, size);
    else
        forbid_memory(base, size);
}

void zbi_main(uint8_t *bytes, size_t size, uint64_t passed_at)
{
    struct bootpkg_span zbi = span_of(bytes, size);
    struct boot_devices devices = find_boot_devices(zbi);
    start_consoles(&devices, zbi);
    print("kernel: started as a kernel item, with the ZBI at 0x%lx", passed_at);
    claim_passed("the ZBI", passed_at, size);

    struct bootpkg_zbi opened;
    struct bootpkg_error error;
    complete_item_headers(bytes, size);
    if (bootpkg_zbi_open(zbi, &opened, &error) != BOOTPKG_OK)
        fail("the ZBI that the boot loader passed, at 0x%lx, is absent, truncated or damaged: %s",
             passed_at, error.message);
    const char *malformed = read_memory_items(zbi, use_range);
    if (malformed)
        fail("the boot loader's %s item is not a whole number of entries", malformed);
    if (!items_have_ram)
        read_default_memory(devices.device_tree);
    kernel_main(zbi, NO_SPAN);
}
