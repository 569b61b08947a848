#ifndef BOOTPKG_QEMU_RUNTIME_PRINT_H
#define BOOTPKG_QEMU_RUNTIME_PRINT_H

#include "base/text.h"

/* One line on the console, in the format of bootpkg_format(). */
PRINTF_LIKE(1) void print(const char *format, ...);

#endif
