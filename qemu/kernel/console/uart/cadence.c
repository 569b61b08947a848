/* Cadence's UART, as in Xilinx's Zynq. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    CONTROL = 0,
    STATUS = 0x2c / 4,
    FIFO = 0x30 / 4,
    TRANSMIT_ON = 1 << 4,
    TRANSMIT_OFF = 1 << 5,
    TRANSMIT_FULL = 1 << 4
};

/* It comes out of reset with its transmitter off. */
static void enable(struct uart *uart)
{
    uart_write(uart, CONTROL, (uart_read(uart, CONTROL) & ~(uint32_t)TRANSMIT_OFF) | TRANSMIT_ON);
}

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, STATUS, TRANSMIT_FULL, 0);
    uart_write(uart, FIFO, byte);
}

UART_DRIVER(cadence_uart) = {
    .compatible = "cdns,uart-r1p12 cdns,uart-r1p8 xlnx,zynqmp-uart xlnx,xuartps",
    .earlycon = "cdns",
    .tty = "ttyPS",
    .shift = 2,
    .width = 4,
    .start = enable,
    .put = put,
};
