#include "manager/support/log.h"

enum {
    RECORDS_THAT_FIT = 400 /* in Zircon's buffer of 128 KiB, after the kernel's own */
};

static size_t record_count, failure_count;
static char first_failure[900];

/* Anyone may make a log to write to, so this works before userboot's messages are read. */
void console_put(struct bootpkg_span text)
{
    static zx_handle_t log;
    static uint8_t record[FULL_RECORD_SIZE];
    static size_t size;
    if (!log)
        zx_debuglog_create(0, 0, &log);
    for (size_t i = 0; i < text.size; i++) {
        record[size++] = text.data[i];
        if (size == sizeof record || text.data[i] == '\n') {
            zx_debuglog_write(log, 0, record, size);
            record_count++;
            size = 0;
        }
    }
}

/* After a long log, say how many records it had, this one too. Zircon drops some without a word. */
static void print_record_count(void)
{
    if (record_count > RECORDS_THAT_FIT)
        print("manager: " RECORD_COUNT_WORDS "%zu", record_count + 1);
}

void report_failure(struct bootpkg_span url, const char *format, ...)
{
    char cause[sizeof first_failure];
    va_list arguments;
    va_start(arguments, format);
    bootpkg_format_list(cause, sizeof cause, format, arguments);
    va_end(arguments);
    print("manager: FAILED %.*s: %s", SPAN(url), cause);
    if (failure_count++ == 0)
        bootpkg_format(first_failure, sizeof first_failure, "%.*s: %s", SPAN(url), cause);
}

void foretell_failure(const char *cause)
{
    print("manager: " WILL_FAIL_WORDS "%s", cause);
}

/* Zircon would reboot if its first process exited, and the log's last lines could be lost. */
static _Noreturn void wait_for_ever(void)
{
    for (;;)
        zx_object_wait_many(NULL, 0, ZX_TIME_INFINITE);
}

void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    console_print_line("bootpkg: FAIL ", format, arguments);
    va_end(arguments);
    wait_for_ever();
}

void give_verdict(void)
{
    print_record_count();
    if (failure_count > 1)
        give_up("%s (and %zu more)", first_failure, failure_count - 1);
    if (failure_count)
        give_up("%s", first_failure);
    console_print(NULL, TEXT(SUCCESS_LINE "\n"));
    print("bootpkg: PASS");
    wait_for_ever();
}
