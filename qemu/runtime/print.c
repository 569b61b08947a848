#include "qemu/runtime/format.h"
#include "qemu/runtime/runtime.h"

struct line {
    struct sink sink;
    char text[1024];
};

static void put_in_line(struct sink *sink, char character)
{
    struct line *line = (struct line *)sink;
    if (sink->count && sink->count % sizeof line->text == 0)
        zx_debug_write(line->text, sizeof line->text);
    line->text[sink->count % sizeof line->text] = character;
}

void print(const char *format, ...)
{
    struct line line;
    line.sink = (struct sink){put_in_line, 0};
    va_list arguments;
    va_start(arguments, format);
    put_formatted(&line.sink, format, &arguments);
    va_end(arguments);
    put_character(&line.sink, '\n');
    zx_debug_write(line.text, (line.sink.count - 1) % sizeof line.text + 1);
}
