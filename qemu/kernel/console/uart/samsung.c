/* The UART of Samsung's Exynos. The bit for a full FIFO varies, so this waits for an empty one. */
#include "qemu/kernel/console/uart/uart.h"

enum {
    STATUS = 0x10 / 4,
    TRANSMIT = 0x20 / 4,
    TRANSMIT_EMPTY = 1 << 1
};

static void put(struct uart *uart, uint8_t byte)
{
    uart_await(uart, STATUS, TRANSMIT_EMPTY, TRANSMIT_EMPTY);
    uart_write(uart, TRANSMIT, byte);
}

UART_DRIVER(samsung_uart) = {
    .compatible =
        "samsung,exynos4210-uart samsung,exynos5433-uart samsung,exynos850-uart google,gs101-uart",
    .earlycon = "exynos4210",
    .tty = "ttySAC",
    .shift = 2,
    .width = 4,
    .put = put,
};
