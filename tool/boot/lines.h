/* From a serial port's bytes to lines of plain text. */
#ifndef BOOTPKG_TOOL_BOOT_LINES_H
#define BOOTPKG_TOOL_BOOT_LINES_H

#include "tool/support/memory.h"

/* It starts as zeros. */
struct line_reader {
    struct buffer partial, plain;
    bool has_just_returned; /* a carriage return has ended the line that a line feed would */
};

/*
 * Take bytes up to the end of a line, which a line feed or a carriage return makes. False if they
 * run out first. The line has no escape code or control character but tabs, and lasts until the
 * next.
 */
bool next_line(struct line_reader *reader, struct bootpkg_span *bytes, struct bootpkg_span *line);

/* The line that has begun, and not ended. */
struct bootpkg_span unfinished_line(struct line_reader *reader);
void drop_unfinished_line(struct line_reader *reader);

#endif
