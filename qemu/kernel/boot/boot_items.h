/*
 * What the items that Fuchsia's boot loaders add to a ZBI say of the machine. The bytes are
 * untrusted, and need not be a valid ZBI: the console must be found in a damaged one too.
 */
#ifndef BOOTPKG_QEMU_KERNEL_BOOT_BOOT_ITEMS_H
#define BOOTPKG_QEMU_KERNEL_BOOT_BOOT_ITEMS_H

#include "qemu/kernel/console/screen/screen.h"

enum uart_kind {
    UART_NONE,
    UART_16550_PORTS,
    UART_16550_BYTES,
    UART_16550_WORDS,
    UART_PL011,
    UART_AMLOGIC,
    UART_IMX,
    UART_GENI,
    UART_MSM,
    UART_SAMSUNG,
    UART_KINDS
};

/* Of several items of a kind, the last counts. What is absent is zero. */
struct boot_devices {
    enum uart_kind uart_kind;
    uint64_t uart_base;
    struct framebuffer framebuffer;
    struct bootpkg_span console_cmdline; /* a command line that has bootpkg.console= */
    struct bootpkg_span device_tree;
};

enum memory_kind {
    MEMORY_RAM,
    MEMORY_RESERVED,
    MEMORY_FORBIDDEN
};

typedef void memory_fn(enum memory_kind kind, uint64_t base, uint64_t size);

struct boot_devices find_boot_devices(struct bootpkg_span zbi);

/* Calls `use` for each range. Returns null, or the name of a table that is malformed. */
const char *read_memory_items(struct bootpkg_span zbi, memory_fn *use);

/* Zircon does not mind if a loader leaves out an item's version flag, or its "no CRC" value. */
void complete_item_headers(uint8_t *zbi, size_t size);

#endif
