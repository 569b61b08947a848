/* The 16550 and its many relatives. */
#include "qemu/kernel/uart/uart.h"

enum {
    TRANSMIT = 0,
    LINE_STATUS = 5,
    TRANSMIT_EMPTY = 1 << 5
};

static void put(const struct uart *uart, uint8_t byte)
{
    uart_await(uart, LINE_STATUS, TRANSMIT_EMPTY, TRANSMIT_EMPTY);
    uart_write(uart, TRANSMIT, byte);
}

static const char *const compatible[] = {"ns16550a", "ns16550", "ns8250", "snps,dw-apb-uart", 0};

UART_DRIVER(ns16550_uart) = {compatible, 0, 1, put};

/* The Raspberry Pi's mini UART, whose node does not say how its registers are spaced. */
static const char *const mini_compatible[] = {"brcm,bcm2835-aux-uart", 0};

UART_DRIVER(mini_uart) = {mini_compatible, 2, 4, put};
