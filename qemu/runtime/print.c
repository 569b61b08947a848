#include "qemu/runtime/print.h"
#include "qemu/abi.h"

void print(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    size_t size = bootpkg_format_list(line, sizeof line, format, arguments);
    va_end(arguments);
    line[size] = '\n';
    zx_debug_write(line, size + 1);
}
