/* A PC's serial port. */
#include "qemu/kernel/console/console.h"

enum {
    COM1 = 0x3f8
};

void start_pc_console(struct bootpkg_span cmdline)
{
    /* Registers and values: no interrupts, 115200 baud, 8 bits, FIFOs, and DTR and RTS. */
    static const uint8_t settings[][2] = {{1, 0}, {3, 0x80}, {0, 1}, {1, 0},
                                          {3, 3}, {2, 1},    {4, 3}};
    struct uart uart = uart_at(&ns16550_uart, COM1);
    uart.width = 0;
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        uart_write(&uart, settings[i][0], settings[i][1]);
    start_serial(cmdline, &uart, 1);
}
