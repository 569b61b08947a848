/* Arm's PrimeCell UART. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    DATA = 0,
    FLAGS = 6,
    TRANSMIT_FULL = 1 << 5
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, FLAGS, TRANSMIT_FULL, 0);
    uart_write(uart, DATA, byte);
}

UART_DRIVER(pl011_uart) = {
    .compatible = "arm,pl011 arm,sbsa-uart",
    .earlycon = "pl011",
    .tty = "ttyAMA",
    .shift = 2,
    .width = 4,
    .put = put,
};
