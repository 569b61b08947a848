/* A console that several programs share, a line at a time. */
#ifndef BOOTPKG_INTERFACE_CONSOLE_H
#define BOOTPKG_INTERFACE_CONSOLE_H

#include "base/text.h"

enum {
    CONSOLE_LINE_SIZE = 1024 /* a longer one of print() is cut short */
};

/* In Zircon's log, a record of this size or more with no line feed is continued by the next. */
enum {
    FULL_RECORD_SIZE = 200
};

#define MANAGER_PREFIX "manager: "
#define VERDICT_PREFIX "bootpkg: "
#define PASS_LINE VERDICT_PREFIX "PASS"

/* A version follows each. */
#define HARNESS_BANNER "kernel: bootpkg "
#define MANAGER_BANNER MANAGER_PREFIX "bootpkg "

static inline bool is_in_managers_name(struct bootpkg_span line)
{
    return span_starts_with(line, TEXT(MANAGER_PREFIX)) ||
           span_starts_with(line, TEXT(VERDICT_PREFIX));
}

/* Lines of the manager that `bootpkg boot` looks for start with these. */
#define RECORD_COUNT_WORDS "log records written: "
#define WILL_FAIL_WORDS "the boot will fail: "

/* Fuchsia's own runners pass a boot test when they see this, anywhere. */
#define SUCCESS_WORDS "Boot-test-successful!"
#define SUCCESS_LINE "***" SUCCESS_WORDS "-MDd7/O65SuVZ23yGAaQG4CedYQGH9E1/58r73pSAVK0=***"

/* Where the text goes. The kernel and the manager each define this. */
void console_put(struct bootpkg_span text);

/* One line of the console's own, in the format of bootpkg_format(). It never holds SUCCESS_LINE. */
PRINTF_LIKE(1) void print(const char *format, ...);

/* The same, after `prefix`. */
void console_print_line(const char *prefix, const char *format, va_list arguments);

/* Print trusted text as it is, after ending another's unfinished line. */
void console_print(const void *owner, struct bootpkg_span text);

/* End the owner's unfinished line, if it has one. */
void console_end_line(const void *owner);

/*
 * Print a program's bytes. They are escaped, and each line starts with the program's name, so none
 * can pass for a verdict, nor for SUCCESS_LINE.
 */
void console_print_named(const void *owner, const char *name, struct bootpkg_span text);

#endif
