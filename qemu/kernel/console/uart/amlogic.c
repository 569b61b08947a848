/* Amlogic's UART, as on the Khadas VIM3. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    WRITE_FIFO = 0,
    STATUS = 3,
    TRANSMIT_FULL = 1 << 21
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, STATUS, TRANSMIT_FULL, 0);
    uart_write(uart, WRITE_FIFO, byte);
}

UART_DRIVER(amlogic_uart) = {
    .compatible = "amlogic,meson-gx-uart amlogic,meson-ao-uart amlogic,meson-s4-uart "
                  "amlogic,meson-a1-uart amlogic,meson-uart",
    .earlycon = "meson",
    .tty = "ttyAML",
    .shift = 2,
    .width = 4,
    .put = put,
};
