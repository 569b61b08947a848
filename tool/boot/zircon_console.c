#include "tool/boot/zircon_console.h"
#include "tool/support/report.h"

#define PANICKED "Zircon panicked"
#define PROCESS_DIED "Zircon reboots because a critical process died"

struct log_record parse_record(struct bootpkg_span line)
{
    struct bootpkg_span text = line, time = span_split(&text, ' '), id = span_split(&text, ' ');
    bool has_time = span_starts_with(time, TEXT("[")) && drop_ending(&time, "]");
    if (has_time && drop_ending(&id, ">"))
        return (struct log_record){id, text};
    return (struct log_record){NO_SPAN, line};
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

/* A panic has a banner. Unless it is for an exception, a heading and a message follow. */
static void follow_panic(struct zircon_health *health, struct bootpkg_span text)
{
    if (health->panic == PANIC_MESSAGE_IS_NEXT && span_skip(&text, TEXT("*** "))) {
        health->fault = text_from(PANICKED ": %s", printable(text));
        health->panic = PANIC_EXPLAINED;
    } else if (health->panic == PANIC_BEGUN && span_starts_with(text, TEXT("*** KERNEL PANIC"))) {
        health->panic = PANIC_MESSAGE_IS_NEXT;
    } else if (!health->fault && span_starts_with(text, TEXT("ZIRCON KERNEL PANIC"))) {
        health->fault = PANICKED;
        health->panic = PANIC_BEGUN;
    }
}

/* Only once it has chosen to reboot: it may instead kill a job, and go on. */
static bool is_out_of_memory(struct bootpkg_span text)
{
    return span_skip(&text, TEXT("memory-pressure: ")) &&
           (span_starts_with(text, TEXT("pausing for ")) ||
            span_starts_with(text, TEXT("rebooting due to OOM")));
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
    if (is_kernels_own(record) && is_out_of_memory(record.text))
        return "Zircon ran out of memory (OOM)";
    return NULL;
}

void follow_health(struct zircon_health *health, struct log_record record)
{
    if (is_kernels_own(record))
        follow_panic(health, record.text);
    if (!health->fault)
        health->fault = fault_in(health, record);
    if (!is_kernels_own(record) && span_skip(&record.text, TEXT("userboot: ")))
        follow_userboot(health, record.text);
}
