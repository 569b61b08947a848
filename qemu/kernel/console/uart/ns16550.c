/* The 16550 and its many relatives. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    TRANSMIT = 0,
    LINE_STATUS = 5,
    TRANSMIT_EMPTY = 1 << 5
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, LINE_STATUS, TRANSMIT_EMPTY, TRANSMIT_EMPTY);
    uart_write(uart, TRANSMIT, byte);
}

UART_DRIVER(ns16550_uart) = {
    .compatible = "ns16550a ns16550 ns8250 ns16450 ns16750 ns16850 snps,dw-apb-uart",
    .earlycon = "uart8250 uart ns16550 ns16550a",
    .tty = "ttyS",
    .width = 1,
    .layout_varies = true,
    .put = put,
};

/* The nodes of the rest need not say how their registers are spaced. */
UART_DRIVER(ns16550_word_uart) = {
    .compatible = "mediatek,mt6577-uart nvidia,tegra20-uart brcm,bcm2835-aux-uart",
    .earlycon = "mtk8250 bcm2835aux",
    .tty = "ttyS",
    .shift = 2,
    .width = 4,
    .put = put,
};

UART_DRIVER(omap_uart) = {
    .compatible = "ti,am654-uart ti,omap2-uart ti,omap3-uart ti,omap4-uart",
    .earlycon = "omap8250",
    .tty = "ttyS",
    .shift = 2,
    .width = 1,
    .put = put,
};
