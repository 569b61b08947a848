/* A console that several programs share, a line at a time. */
#ifndef BOOTPKG_MANAGER_CONSOLE_H
#define BOOTPKG_MANAGER_CONSOLE_H

#include "base/text.h"

struct console {
    void (*put)(struct bootpkg_span text);
    const void *line_owner; /* whose line is unfinished, if anyone's */
};

/* Print trusted text as it is, after ending another's unfinished line. */
void console_print(struct console *console, const void *owner, struct bootpkg_span text);

/* Print one line of the console's own: `prefix`, and then a format of bootpkg_format(). */
void console_print_line(struct console *console, const char *prefix, const char *format,
                        va_list arguments);

/*
 * Print a program's bytes. They are escaped, and each line starts with the program's name, so none
 * can pass for a verdict.
 */
void console_print_named(struct console *console, const void *owner, const char *name,
                         struct bootpkg_span text);

#endif
