/* The console, through Zircon's debuglog. */
#ifndef BOOTPKG_MANAGER_LOG_H
#define BOOTPKG_MANAGER_LOG_H

#include "manager/console.h"
#include "manager/zircon.h"

/* A record of this size, with no line feed, is continued by the next. qemu/run joins them. */
enum {
    FULL_RECORD_SIZE = 200
};

extern struct console console;

/* One line, in the format of bootpkg_format(). */
PRINTF_LIKE(1) void print(const char *format, ...);

#endif
