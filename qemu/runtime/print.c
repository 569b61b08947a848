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

const char *status_text(zx_status_t status)
{
    static char number[32];
    switch (status) {
    case ZX_OK:
        return "ok";
    case ZX_ERR_NOT_FOUND:
        return "not found";
    case ZX_ERR_INVALID_ARGS:
        return "invalid arguments";
    case ZX_ERR_ACCESS_DENIED:
        return "access denied";
    case ZX_ERR_IO_DATA_INTEGRITY:
        return "damaged data";
    case ZX_ERR_NOT_FILE:
        return "not a file";
    case ZX_ERR_WRONG_TYPE:
        return "wrong type";
    case ZX_ERR_OUT_OF_RANGE:
        return "out of range";
    case ZX_ERR_BUFFER_TOO_SMALL:
        return "buffer too small";
    default:
        bootpkg_format(number, sizeof number, "status %d", status);
        return number;
    }
}
