/*
 * drive_uart OPTION TEXT runs a kernel's driver on a device of a machine that cannot run the
 * kernel. OPTION is a value of bootpkg.console=. Standard output and input speak QEMU's qtest
 * protocol.
 */
#include "qemu/kernel/console/uart/uart.h"
#include <stdio.h>
#include <stdlib.h>

static uint32_t answer(void)
{
    char line[100];
    if (fflush(stdout) != 0 || !fgets(line, sizeof line, stdin) || strncmp(line, "OK", 2) != 0)
        exit(1);
    return (uint32_t)strtoul(line + 2, NULL, 16);
}

static int width_letter(const struct uart *uart)
{
    return uart->width == 4 ? 'l' : uart->width == 2 ? 'w' : 'b';
}

uint32_t uart_read(const struct uart *uart, unsigned index)
{
    printf("read%c %#lx\n", width_letter(uart), uart->base + (index << uart->shift));
    return answer();
}

void uart_write(const struct uart *uart, unsigned index, uint32_t value)
{
    printf("write%c %#lx %#x\n", width_letter(uart), uart->base + (index << uart->shift), value);
    answer();
}

int main(int count, char **arguments)
{
    struct uart uart = uart_from_option(bootpkg_text(count == 3 ? arguments[1] : ""));
    if (!uart.driver)
        return 2;
    if (uart.driver->start)
        uart.driver->start(&uart);
    for (const char *next = arguments[2]; *next && !uart.is_stalled; next++)
        uart.driver->put(&uart, (uint8_t)*next);
    return uart.is_stalled;
}
