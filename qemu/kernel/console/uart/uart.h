/* Serial ports, for output only. The boot loader has set up their clocks and speed. */
#ifndef BOOTPKG_QEMU_KERNEL_CONSOLE_UART_UART_H
#define BOOTPKG_QEMU_KERNEL_CONSOLE_UART_UART_H

#include "base/span.h"

struct uart;

enum {
    UART_IO_PORTS = 0 /* in place of a width in bytes: x64's I/O ports */
};

struct uart_driver {
    /* Lists with spaces between: names in a device tree, and names in Linux's earlycon=. */
    const char *compatible, *earlycon;
    const char *tty; /* as in Linux's console=, less the number */
    unsigned offset; /* of the first register, from the device's address */
    unsigned shift, width;
    bool is_big_endian;
    bool layout_varies;               /* the three above are only defaults */
    void (*start)(struct uart *uart); /* may be null */
    void (*put)(struct uart *uart, uint8_t byte);
};

struct uart {
    const struct uart_driver *driver; /* null if there is no port */
    uintptr_t base;
    unsigned shift, width;
    bool is_big_endian, is_stalled;
    struct bootpkg_span name;
    const char *source; /* what named it; may be null */
};

extern const struct uart_driver amlogic_uart, geni_uart, imx_uart, msm_uart, ns16550_uart,
    ns16550_word_uart, pl011_uart, samsung_uart;

/* Defines a driver where a search by name will find it. */
#define UART_DRIVER(name) \
    __attribute__((section("uart_drivers"), used, aligned(8))) const struct uart_driver name

/* The device at `address`, with its driver's usual layout. */
struct uart uart_at(const struct uart_driver *driver, uint64_t address);

/* Null if there is none. */
const struct uart_driver *uart_driver_for(struct bootpkg_span compatible);

/* From a value of Linux's earlycon=, which is DRIVER,[ACCESS,]0xADDRESS[,OPTIONS]. */
struct uart uart_from_earlycon(struct bootpkg_span value);

/* From a value of bootpkg.console=: the same, or io:0xPORT or mmio32:0xADDRESS for a 16550. */
struct uart uart_from_option(struct bootpkg_span value);

/* Registers are numbered; the shift turns a number into an offset. */
uint32_t uart_read(const struct uart *uart, unsigned index);
void uart_write(const struct uart *uart, unsigned index, uint32_t value);

/*
 * Wait for bits of a register to have a value. A dead port must neither stop nor slow the boot, so
 * one that has timed out gets one look at a time until it answers.
 */
static inline bool uart_await(struct uart *uart, unsigned index, uint32_t mask, uint32_t value)
{
    unsigned tries = uart->is_stalled ? 1 : 1000000;
    while (tries && (uart_read(uart, index) & mask) != value)
        tries--;
    uart->is_stalled = !tries;
    return tries;
}

#endif
