#include "manager/support/log.h"

static size_t failure_count;
static char first_failure[900];

void report_queued(struct bootpkg_span url)
{
    print("manager: queued %.*s", SPAN(url));
}

void report_success(struct bootpkg_span url)
{
    print("manager: passed %.*s", SPAN(url));
}

void report_failure(struct bootpkg_span url, const char *format, ...)
{
    char cause[sizeof first_failure];
    va_list arguments;
    va_start(arguments, format);
    bootpkg_format_list(cause, sizeof cause, format, arguments);
    va_end(arguments);
    protect_lines();
    print("manager: FAILED %.*s: %s", SPAN(url), cause);
    if (failure_count++ == 0)
        bootpkg_format(first_failure, sizeof first_failure, "%.*s: %s", SPAN(url), cause);
}

void foretell_failure(const char *cause)
{
    protect_lines();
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
    print(PASS_LINE);
    wait_for_ever();
}
