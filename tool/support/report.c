#include "tool/support/report.h"
#include "tool/support/memory.h"
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    SPARE_BYTES = 64 << 10
};

static void (*death_hook)(const char *message);
static const char *path_in_work;
static void *_Atomic spare_memory; /* for die() and its hook, when there is no other */
static bool progress_is_shown;

void end_progress(void)
{
    if (progress_is_shown)
        fputs("\r\033[K", stderr);
    progress_is_shown = false;
}

const char *printable(struct bootpkg_span bytes)
{
    size_t capacity = strlen("\\xff") * bytes.size + 1;
    char *text = allocate(capacity, 1);
    bootpkg_escape(text, capacity, bytes);
    return text;
}

static void write_line(FILE *stream, const char *prefix, const char *line)
{
    const char *escaped = printable(bootpkg_text(line));
    end_progress();
    fprintf(stream, "%s%s\n", prefix, escaped);
    free((char *)escaped);
}

void print_line(const char *format, ...)
{
    char *line;
    FORMAT_ARGUMENTS(line, format);
    write_line(stdout, "", line);
    free(line);
}

void complain(const char *format, ...)
{
    char *line;
    FORMAT_ARGUMENTS(line, format);
    write_line(stderr, "bootpkg: ", line);
    free(line);
}

void warn(const char *format, ...)
{
    char *line;
    FORMAT_ARGUMENTS(line, format);
    write_line(stderr, "bootpkg: warning: ", line);
    free(line);
}

void die(const char *format, ...)
{
    char *line;
    FORMAT_ARGUMENTS(line, format);
    write_line(stderr, "bootpkg: ", line);
    if (death_hook)
        death_hook(line);
    exit(EXIT_REFUSED);
}

void die_of_usage(const char *format, ...)
{
    char *line;
    FORMAT_ARGUMENTS(line, format);
    write_line(stderr, "bootpkg: ", line);
    if (death_hook)
        death_hook(line);
    fputs("Try 'bootpkg --help', or 'bootpkg COMMAND --help'.\n", stderr);
    exit(EXIT_USAGE);
}

void work_on(const char *path)
{
    path_in_work = path;
    if (!spare_memory)
        spare_memory = malloc(SPARE_BYTES);
}

void die_of_memory(void)
{
    void *spare = atomic_exchange(&spare_memory, NULL);
    if (spare) {
        free(spare);
        die("%s: out of memory", path_in_work);
    }
    fputs("bootpkg: out of memory\n", stderr);
    exit(EXIT_REFUSED);
}

void on_death(void (*hook)(const char *message))
{
    death_hook = hook;
}

void or_die(enum bootpkg_status status, const char *path, const struct bootpkg_error *error)
{
    if (status != BOOTPKG_OK)
        die("%s: %s", path, error->message);
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Work that is soon over shows nothing. */
void show_progress(const char *work, uint64_t done, uint64_t total)
{
    const double first_wait = 0.3, later_wait = 0.1;
    static double due;
    if (done >= total) {
        end_progress();
        return;
    }
    double now = seconds_now();
    if (now < due)
        return;
    bool is_first = due == 0;
    due = now + (is_first ? first_wait : later_wait);
    if (is_first || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\r%s: %d%%\033[K", work, (int)(100 * done / total));
    progress_is_shown = true;
}
