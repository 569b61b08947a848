#include "qemu/kernel/kernel.h"
#include "qemu/kernel/uart/uart.h"

struct uart console_uart;

static void put(struct bootpkg_span text)
{
    for (size_t i = 0; console_uart.driver && i < text.size; i++) {
        if (text.data[i] == '\n')
            console_uart.driver->put(&console_uart, '\r');
        console_uart.driver->put(&console_uart, text.data[i]);
    }
}

struct console console = {.put = put};

void print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    console_print_line(&console, "", format, arguments);
    va_end(arguments);
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    console_print_line(&console, "bootpkg: FAIL ", format, arguments);
    va_end(arguments);
    arch_halt();
}
