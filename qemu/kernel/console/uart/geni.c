/* Qualcomm's GENI serial engine, which the boot loader has left as a UART in FIFO mode. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    STATUS = 0x40 / 4,
    TRANSMIT_LENGTH = 0x270 / 4,
    COMMAND = 0x600 / 4,
    EVENTS = 0x610 / 4,
    CLEAR_EVENTS = 0x618 / 4,
    FIFO = 0x700 / 4,
    WATERMARK = 0x80c / 4,
    WATERMARK_WORDS = 2,
    COMMAND_ACTIVE = 1,
    START_TRANSMIT = 1 << 27,
    COMMAND_DONE = 1,
    BELOW_WATERMARK = 1 << 30
};

/* Each byte is a command of its own. */
static void put(struct uart *uart, uint8_t byte)
{
    if (!uart_await(uart, STATUS, COMMAND_ACTIVE, 0))
        return;
    uart_write(uart, CLEAR_EVENTS, COMMAND_DONE | BELOW_WATERMARK);
    uart_write(uart, WATERMARK, WATERMARK_WORDS);
    uart_write(uart, TRANSMIT_LENGTH, 1);
    uart_write(uart, COMMAND, START_TRANSMIT);
    uart_await(uart, EVENTS, BELOW_WATERMARK, BELOW_WATERMARK);
    uart_write(uart, FIFO, byte);
}

UART_DRIVER(geni_uart) = {
    .compatible = "qcom,geni-debug-uart",
    .earlycon = "qcom_geni",
    .tty = "ttyMSM",
    .shift = 2,
    .width = 4,
    .put = put,
};
