#include "qemu/kernel/kernel.h"
#include "qemu/kernel/uart/uart.h"

struct uart console_uart;

/* Whose line is unfinished, if any. */
static const void *line_owner;

static void put(struct bootpkg_span text)
{
    for (size_t i = 0; console_uart.driver && i < text.size; i++)
        console_uart.driver->put(&console_uart, text.data[i]);
}

static void end_line(void)
{
    put(TEXT("\r\n"));
    line_owner = NULL;
}

void print_for(const void *owner, const char *name, struct bootpkg_span text)
{
    if (line_owner && line_owner != owner)
        end_line();
    while (text.size) {
        if (!line_owner && name) {
            put(TEXT("["));
            put(bootpkg_text(name));
            put(TEXT("] "));
        }
        line_owner = owner;
        size_t size = text.data[0] == '\t' ? 1 : bootpkg_printable_size(text);
        char escape[8];
        if (size)
            put(span_first(text, size));
        else if (text.data[0] == '\n')
            end_line();
        else
            put(span_of(escape, bootpkg_escape(escape, sizeof escape, span_first(text, 1))));
        text = span_after(text, size ? size : 1);
    }
}

static void print_line(const char *prefix, const char *format, va_list arguments)
{
    char line[1024];
    size_t size = bootpkg_format_list(line, sizeof line, format, arguments);
    if (line_owner)
        end_line();
    put(bootpkg_text(prefix));
    put(span_of(line, size));
    end_line();
}

void print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line("", format, arguments);
    va_end(arguments);
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line("bootpkg: FAIL ", format, arguments);
    va_end(arguments);
    arch_halt();
}

void pass(void)
{
    print("bootpkg: PASS");
    arch_halt();
}
