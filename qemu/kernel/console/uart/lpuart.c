/* NXP's low-power UART, with 32-bit registers. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    STATUS = 1,
    DATA = 3,
    TRANSMIT_EMPTY = 1 << 23
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, STATUS, TRANSMIT_EMPTY, TRANSMIT_EMPTY);
    uart_write(uart, DATA, byte);
}

/* In an i.MX, four other registers come first. */
UART_DRIVER(imx_lpuart) = {
    .compatible = "fsl,imx7ulp-lpuart fsl,imx8ulp-lpuart fsl,imx8qxp-lpuart",
    .tty = "ttyLP",
    .shift = 2,
    .width = 4,
    .offset = 0x10,
    .put = put,
};

UART_DRIVER(ls1028a_lpuart) = {
    .compatible = "fsl,ls1028a-lpuart",
    .tty = "ttyLP",
    .shift = 2,
    .width = 4,
    .put = put,
};

UART_DRIVER(ls1021a_lpuart) = {
    .compatible = "fsl,ls1021a-lpuart",
    .earlycon = "lpuart32",
    .tty = "ttyLP",
    .shift = 2,
    .width = 4,
    .is_big_endian = true,
    .put = put,
};
