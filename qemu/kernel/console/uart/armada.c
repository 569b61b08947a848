/* The first UART of Marvell's Armada 3700. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    TRANSMIT = 1,
    STATUS = 3,
    TRANSMIT_FULL = 1 << 11
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, STATUS, TRANSMIT_FULL, 0);
    uart_write(uart, TRANSMIT, byte);
}

UART_DRIVER(armada_uart) = {
    .compatible = "marvell,armada-3700-uart",
    .earlycon = "ar3700_uart",
    .tty = "ttyMV",
    .shift = 2,
    .width = 4,
    .put = put,
};
