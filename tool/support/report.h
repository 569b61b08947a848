/* Messages and results. Whatever is printed here is escaped, so names stay text. */
#ifndef BOOTPKG_TOOL_SUPPORT_REPORT_H
#define BOOTPKG_TOOL_SUPPORT_REPORT_H

#include "base/status.h"

enum {
    EXIT_REFUSED = 1,
    EXIT_USAGE = 2
};

/* One line of results. */
PRINTF_LIKE(1) void print_line(const char *format, ...);

/* One line on standard error. */
PRINTF_LIKE(1) void complain(const char *format, ...);
PRINTF_LIKE(1) void warn(const char *format, ...);

/* Complain, and exit with EXIT_REFUSED or EXIT_USAGE. */
PRINTF_LIKE(1) _Noreturn void die(const char *format, ...);
PRINTF_LIKE(1) _Noreturn void die_of_usage(const char *format, ...);

/* Say what die_of_memory() is to name from now on. Reading a file does so. */
void work_on(const char *path);
_Noreturn void die_of_memory(void);

/* Have die() and die_of_usage() pass their message to `hook` as well. */
void on_death(void (*hook)(const char *message));

/* Die, naming `path`, if a library call failed. */
void or_die(enum bootpkg_status status, const char *path, const struct bootpkg_error *error);

/* Bytes that may hold a NUL, as escaped text. */
const char *printable(struct bootpkg_span bytes);

/* "" for one, and "s" for any other count. */
const char *plural(size_t count);

/* Since some moment in the past. It never goes back. */
double seconds_now(void);

/* On a terminal, show how far long work has come. One thread calls these. */
void show_progress(const char *work, uint64_t done, uint64_t total);

/* Take the line away again, as done == total does too. */
void end_progress(void);

#endif
