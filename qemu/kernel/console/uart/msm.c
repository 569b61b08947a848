/* Qualcomm's older UARTDM. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    STATUS = 0x08 / 4,
    COMMAND = 0x10 / 4,
    TRANSMIT_LENGTH = 0x40 / 4,
    FIFO = 0x70 / 4,
    TRANSMIT_READY = 1 << 2,
    TRANSMIT_EMPTY = 1 << 3,
    RESET_TRANSMIT_READY = 3 << 8
};

/* Each byte is a transfer of its own, whose length may be set only when the last has ended. */
static void put(struct uart *uart, uint8_t byte)
{
    if (!uart_await(uart, STATUS, TRANSMIT_EMPTY, TRANSMIT_EMPTY))
        return;
    uart_write(uart, COMMAND, RESET_TRANSMIT_READY);
    uart_write(uart, TRANSMIT_LENGTH, 1);
    uart_read(uart, TRANSMIT_LENGTH); /* so that the write has landed */
    uart_await(uart, STATUS, TRANSMIT_READY, TRANSMIT_READY);
    uart_write(uart, FIFO, byte);
}

UART_DRIVER(msm_uart) = {
    .compatible = "qcom,msm-uartdm",
    .earlycon = "msm_serial_dm",
    .tty = "ttyMSM",
    .shift = 2,
    .width = 4,
    .put = put,
};
