#include "interface/console.h"

/* Whose line is unfinished, if anyone's. Its own address stands for the console. */
static const void *line_owner;

void console_print(const void *owner, struct bootpkg_span text)
{
    if (!text.size)
        return;
    if (line_owner && line_owner != owner)
        console_put(TEXT("\n"));
    console_put(text);
    line_owner = text.data[text.size - 1] == '\n' ? NULL : owner;
}

void console_end_line(const void *owner)
{
    if (line_owner == owner)
        console_print(owner, TEXT("\n"));
}

void console_print_line(const char *prefix, const char *format, va_list arguments)
{
    char line[1024];
    size_t size = bootpkg_format_list(line, sizeof line, format, arguments);
    line[size] = '\n';
    console_print(&line_owner, bootpkg_text(prefix));
    console_print(&line_owner, span_of(line, size + 1));
}

void print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    console_print_line("", format, arguments);
    va_end(arguments);
}

/* Print the first character, or else the first byte as an escape. Returns how many bytes it took.
 */
static size_t print_character(const void *owner, struct bootpkg_span text)
{
    bool is_layout = text.data[0] == '\t' || text.data[0] == '\n';
    size_t size = is_layout ? 1 : bootpkg_printable_size(text);
    if (size) {
        console_print(owner, span_first(text, size));
        return size;
    }
    char escape[8];
    size_t escape_size = bootpkg_escape(escape, sizeof escape, span_first(text, 1));
    console_print(owner, span_of(escape, escape_size));
    return 1;
}

void console_print_named(const void *owner, const char *name, struct bootpkg_span text)
{
    while (text.size) {
        if (line_owner != owner) {
            console_print(owner, TEXT("["));
            console_print(owner, bootpkg_text(name));
            console_print(owner, TEXT("] "));
        }
        text = span_after(text, print_character(owner, text));
    }
}
