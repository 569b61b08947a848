#include "tool/boot/zircon_console.h"
#include "tool/support/report.h"
#include <ctype.h>

#define PANICKED "Zircon panicked"
#define PROCESS_DIED "Zircon reboots because a critical process died"

/* The kernel says these once it has chosen to reboot: it may instead kill a job, and go on. */
#define OOM_PAUSE "memory-pressure: pausing for "
#define OOM_REBOOT "memory-pressure: rebooting due to OOM"

static bool skip_digits(struct bootpkg_span *text)
{
    size_t count = 0;
    while (isdigit(load8(*text, count)))
        count++;
    *text = span_after(*text, count);
    return count;
}

static bool skip_two_numbers(struct bootpkg_span *text)
{
    return skip_digits(text) && (span_skip(text, TEXT(".")) || span_skip(text, TEXT(":"))) &&
           skip_digits(text);
}

struct log_record parse_record(struct bootpkg_span line)
{
    const struct log_record no_record = {NO_SPAN, line};
    struct bootpkg_span text = line;
    if (!span_skip(&text, TEXT("[")) || !skip_two_numbers(&text) || !span_skip(&text, TEXT("] ")))
        return no_record;
    struct bootpkg_span id = text;
    if (!skip_two_numbers(&text))
        return no_record;
    id.size -= text.size;
    if (!span_skip(&text, TEXT(">")))
        return no_record;
    span_skip(&text, TEXT(" "));
    return (struct log_record){id, text};
}

bool repeats_options(struct bootpkg_span line)
{
    struct bootpkg_span text = parse_record(line).text;
    struct bootpkg_span speaker = span_split(&text, ':');
    if (span_equal(speaker, TEXT("userboot")))
        return span_starts_with(text, TEXT(" option \"")) ||
               span_starts_with(text, TEXT(" OPTION ")) ||
               span_starts_with(text, TEXT(" WARNING: unknown option "));
    if (span_equal(speaker, TEXT("bootsvc")))
        return span_starts_with(text, TEXT(" bootsvc.next = "));
    /* Each shim speaks in its own name, which may follow what the firmware left on the line. */
    return holds_text(line, ":   CMDLINE @ [");
}

/* The kernel's threads are in process 0, and a panic goes round the log. */
static bool is_kernels_own(struct log_record record)
{
    return !record.id.size || span_starts_with(record.id, TEXT("00000"));
}

static bool kernel_says(struct log_record record, const char *start)
{
    return is_kernels_own(record) && span_starts_with(record.text, bootpkg_text(start));
}

bool is_zircons_banner(struct log_record record)
{
    return kernel_says(record, "welcome to Zircon");
}

/* A panic has a banner. Unless it is for an exception, a heading and a message follow. */
static void follow_panic(struct zircon_health *health, struct log_record record)
{
    if (health->is_at_panic_message && span_skip(&record.text, TEXT("*** ")))
        health->fault = text_from(PANICKED ": %s", printable(record.text));
    health->is_at_panic_message =
        same_text(health->fault, PANICKED) && kernel_says(record, "*** KERNEL PANIC");
}

/* The name of a process whose death takes the root job with it, if `text` tells of one. */
static struct bootpkg_span critical_process_in(struct bootpkg_span text)
{
    if (span_skip(&text, TEXT("critical-process: process '")) &&
        holds_text(text, "killing job 'root'"))
        return span_split(&text, '\'');
    if (span_skip(&text, TEXT("KERN: process '")) && holds_text(text, " critical to root job "))
        return span_split(&text, '\'');
    return NO_SPAN;
}

/* Userboot gives up by printing why and exiting, which leaves the root job empty. */
static void follow_userboot(struct zircon_health *health, struct bootpkg_span text)
{
    if (span_starts_with(text, TEXT("process ")) && drop_ending(&text, " started."))
        health->has_started_a_process = true;
    else
        health->userboots_last_words = printable(text);
}

static const char *why_root_job_ended(const struct zircon_health *health)
{
    if (health->has_started_a_process || !health->userboots_last_words)
        return PROCESS_DIED;
    return text_from(PROCESS_DIED ": userboot, after \"%s\"", health->userboots_last_words);
}

/* The kernel tells of a process's death on that process's own thread, so under any id. */
static const char *fault_in(const struct zircon_health *health, struct log_record record)
{
    struct bootpkg_span process = critical_process_in(record.text);
    if (process.data)
        return text_from(PROCESS_DIED ": %s", printable(process));
    if (span_starts_with(record.text, TEXT("root-job: taking ")))
        return why_root_job_ended(health);
    if (kernel_says(record, ZIRCON_PANIC_BANNER))
        return PANICKED;
    if (kernel_says(record, OOM_PAUSE) || kernel_says(record, OOM_REBOOT))
        return "Zircon ran out of memory (OOM)";
    return NULL;
}

void follow_health(struct zircon_health *health, struct log_record record)
{
    const char *fault = fault_in(health, record);
    if (fault)
        health->is_pausing = !health->fault && kernel_says(record, OOM_PAUSE);
    if (health->fault)
        follow_panic(health, record);
    else
        health->fault = fault;
    if (!is_kernels_own(record) && span_skip(&record.text, TEXT("userboot: ")))
        follow_userboot(health, record.text);
}
