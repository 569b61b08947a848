/* Serial ports, for output only. The boot loader has set up their clocks and speed. */
#ifndef BOOTPKG_QEMU_KERNEL_UART_UART_H
#define BOOTPKG_QEMU_KERNEL_UART_UART_H

#include <stdbool.h>
#include <stdint.h>

struct uart;

struct uart_driver {
    const char *const *compatible; /* device tree names; ends with null */
    unsigned shift, width;         /* defaults for reg-shift and reg-io-width */
    void (*put)(const struct uart *uart, uint8_t byte);
};

struct uart {
    const struct uart_driver *driver;
    uintptr_t base;
    unsigned shift, width; /* a width of 0 means x64's I/O ports */
};

extern struct uart console_uart;
extern const struct uart_driver amlogic_uart, ns16550_uart;

/* Defines a driver where the device tree code will find it. */
#define UART_DRIVER(name) \
    __attribute__((section("uart_drivers"), used, aligned(8))) const struct uart_driver name

/* Registers are numbered; the shift turns a number into an offset. */
uint32_t uart_read(const struct uart *uart, unsigned index);
void uart_write(const struct uart *uart, unsigned index, uint32_t value);

/* Wait for bits of a register to have a value, but not for ever: a dead port must not stop the
 * boot. */
static inline void uart_await(const struct uart *uart, unsigned index, uint32_t mask,
                              uint32_t value)
{
    for (unsigned tries = 0; tries < 1000000 && (uart_read(uart, index) & mask) != value; tries++)
        continue;
}

#endif
