/* A console that several programs share, a line at a time. */
#ifndef BOOTPKG_MANAGER_CONSOLE_H
#define BOOTPKG_MANAGER_CONSOLE_H

#include "base/text.h"

/* Where the text goes. The kernel and the manager each define this. */
void console_put(struct bootpkg_span text);

/* One line of the console's own, in the format of bootpkg_format(). */
PRINTF_LIKE(1) void print(const char *format, ...);

/* The same, after `prefix`. */
void console_print_line(const char *prefix, const char *format, va_list arguments);

/* Print trusted text as it is, after ending another's unfinished line. */
void console_print(const void *owner, struct bootpkg_span text);

/* End the owner's unfinished line, if it has one. */
void console_end_line(const void *owner);

/*
 * Print a program's bytes. They are escaped, and each line starts with the program's name, so none
 * can pass for a verdict.
 */
void console_print_named(const void *owner, const char *name, struct bootpkg_span text);

#endif
