#include "interface/console.h"

/* Whose line is unfinished, if anyone's. Its own address stands for the console. */
static const void *line_owner;

/* How much of SUCCESS_WORDS the console's last bytes are. */
static size_t success_matched;

void console_print(const void *owner, struct bootpkg_span text)
{
    if (!text.size)
        return;
    if (line_owner && line_owner != owner)
        console_put(TEXT("\n"));
    console_put(text);
    line_owner = text.data[text.size - 1] == '\n' ? NULL : owner;
}

static void print_escape(const void *owner, struct bootpkg_span byte)
{
    char escape[sizeof "\\xff"];
    size_t size =
        bootpkg_format(escape, sizeof escape, "\\x%x%x", byte.data[0] / 16u, byte.data[0] % 16u);
    console_print(owner, span_of(escape, size));
    success_matched = 0;
}

/* The last byte of SUCCESS_WORDS is escaped, in however many pieces they come. */
static void print_guarded(const void *owner, struct bootpkg_span text)
{
    const struct bootpkg_span words = TEXT(SUCCESS_WORDS);
    size_t start = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != words.data[success_matched])
            success_matched = 0; /* their first letter is in them only once */
        if (text.data[i] == words.data[success_matched] && ++success_matched == words.size) {
            console_print(owner, span_of(text.data + start, i - start));
            print_escape(owner, span_after(text, i));
            start = i + 1;
        }
    }
    console_print(owner, span_after(text, start));
}

void console_end_line(const void *owner)
{
    if (line_owner == owner)
        console_print(owner, TEXT("\n"));
}

void console_print_line(const char *prefix, const char *format, va_list arguments)
{
    char line[CONSOLE_LINE_SIZE];
    size_t size = bootpkg_format_list(line, sizeof line, format, arguments);
    line[size] = '\n';
    console_print(&line_owner, bootpkg_text(prefix));
    print_guarded(&line_owner, span_of(line, size + 1));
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
    if (size)
        print_guarded(owner, span_first(text, size));
    else
        print_escape(owner, text);
    return size ? size : 1;
}

void console_print_named(const void *owner, const char *name, struct bootpkg_span text)
{
    while (text.size) {
        if (line_owner != owner) {
            print_guarded(owner, TEXT("["));
            print_guarded(owner, bootpkg_text(name));
            print_guarded(owner, TEXT("] "));
        }
        text = span_after(text, print_character(owner, text));
    }
}
