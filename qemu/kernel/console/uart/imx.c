/* The UART of NXP's i.MX 6, 7 and 8M. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    TRANSMIT = 0x40 / 4,
    TEST = 0xb4 / 4,
    TRANSMIT_FULL = 1 << 4
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, TEST, TRANSMIT_FULL, 0);
    uart_write(uart, TRANSMIT, byte);
}

UART_DRIVER(imx_uart) = {
    .compatible = "fsl,imx6q-uart fsl,imx21-uart",
    .earlycon = "ec_imx6q ec_imx21",
    .tty = "ttymxc",
    .shift = 2,
    .width = 4,
    .put = put,
};
