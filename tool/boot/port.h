/* Where a console's bytes come from: a serial device, a log or a pipe. */
#ifndef BOOTPKG_TOOL_BOOT_PORT_H
#define BOOTPKG_TOOL_BOOT_PORT_H

#include "base/span.h"

enum {
    POLL_MILLISECONDS = 100 /* short, since a signal may come just before a poll starts */
};

/* "-" is standard input. A serial device is made raw, 8N1, and with `baud` unless that is 0. */
int open_port(const char *path, unsigned long baud);

bool is_known_baud(unsigned long baud);

/* The bytes that come within the time, which last until the next call. False at the end. */
bool read_port(int descriptor, int milliseconds, struct bootpkg_span *bytes);

#endif
