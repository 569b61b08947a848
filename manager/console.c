#include "manager/console.h"

void console_print(struct console *console, const void *owner, struct bootpkg_span text)
{
    if (!text.size)
        return;
    if (console->line_owner && console->line_owner != owner)
        console->put(TEXT("\n"));
    console->put(text);
    console->line_owner = text.data[text.size - 1] == '\n' ? NULL : owner;
}

void console_print_line(struct console *console, const char *prefix, const char *format,
                        va_list arguments)
{
    char line[1024];
    size_t size = bootpkg_format_list(line, sizeof line, format, arguments);
    line[size] = '\n';
    console_print(console, console, bootpkg_text(prefix));
    console_print(console, console, span_of(line, size + 1));
}

void console_print_named(struct console *console, const void *owner, const char *name,
                         struct bootpkg_span text)
{
    while (text.size) {
        if (console->line_owner != owner) {
            console_print(console, owner, TEXT("["));
            console_print(console, owner, bootpkg_text(name));
            console_print(console, owner, TEXT("] "));
        }
        size_t size =
            text.data[0] == '\t' || text.data[0] == '\n' ? 1 : bootpkg_printable_size(text);
        char escape[8];
        console_print(
            console, owner,
            size ? span_first(text, size)
                 : span_of(escape, bootpkg_escape(escape, sizeof escape, span_first(text, 1))));
        text = span_after(text, size ? size : 1);
    }
}
