/* Amlogic's UART, as on the Khadas VIM3. Tested against a register model; not tried on hardware. */
#include "qemu/kernel/uart/uart.h"

enum {
    WRITE_FIFO = 0,
    STATUS = 3,
    TRANSMIT_FULL = 1 << 21
};

static void put(const struct uart *uart, uint8_t byte)
{
    uart_await(uart, STATUS, TRANSMIT_FULL, 0);
    uart_write(uart, WRITE_FIFO, byte);
}

static const char *const compatible[] = {"amlogic,meson-gx-uart",
                                         "amlogic,meson-ao-uart",
                                         "amlogic,meson-s4-uart",
                                         "amlogic,meson-uart",
                                         "amlogic, meson-uart" /* as the vendor spells it */,
                                         0};

UART_DRIVER(amlogic_uart) = {compatible, 2, 4, put};
