/* A PC's serial port. */
#include "qemu/kernel/console/console.h"

enum {
    COM1 = 0x3f8
};

/* The 16550's registers. The divisor takes the place of the first two while it is shown. */
enum {
    DIVISOR_LOW = 0,
    DIVISOR_HIGH = 1,
    INTERRUPTS = 1,
    FIFO_CONTROL = 2,
    LINE_CONTROL = 3,
    MODEM_CONTROL = 4
};

enum {
    FOR_115200_BAUD = 1,
    FIFOS_ON = 1,
    EIGHT_BITS = 3,
    SHOW_DIVISOR = 1 << 7,
    DTR_AND_RTS = 3
};

void start_pc_console(struct bootpkg_span cmdline)
{
    struct uart uart = uart_at(&ns16550_uart, COM1);
    uart.width = UART_IO_PORTS;
    uart_write(&uart, INTERRUPTS, 0);
    uart_write(&uart, LINE_CONTROL, SHOW_DIVISOR);
    uart_write(&uart, DIVISOR_LOW, FOR_115200_BAUD);
    uart_write(&uart, DIVISOR_HIGH, 0);
    uart_write(&uart, LINE_CONTROL, EIGHT_BITS);
    uart_write(&uart, FIFO_CONTROL, FIFOS_ON);
    uart_write(&uart, MODEM_CONTROL, DTR_AND_RTS);
    start_serial(cmdline, &uart, 1);
}
