#include "tool/boot/transcript.h"
#include "interface/console.h"
#include "tool/support/report.h"
#include <stdio.h>
#include <stdlib.h>

enum {
    ESCAPE = 0x1b,
    SECONDS_TO_END_A_LINE = 1, /* after which it is taken for a prompt */
    SECONDS_TO_EXPLAIN = 2     /* for a panic's message and backtrace */
};

/* Firmware moves the cursor and clears the screen. */
static struct bootpkg_span without_terminal_controls(struct bootpkg_span line, struct buffer *plain)
{
    plain->size = 0;
    while (line.size) {
        if (span_skip(&line, TEXT("\033["))) {
            while (load8(line, 0) >= '0' && load8(line, 0) <= '?')
                line = span_after(line, 1);
        } else if (line.data[0] != '\r' && line.data[0] != '\b' && line.data[0] != ESCAPE) {
            buffer_add(plain, span_first(line, 1));
        }
        line = span_after(line, 1);
    }
    return buffer_span(*plain);
}

static void show(struct transcript *transcript, struct bootpkg_span line)
{
    buffer_add_line(&transcript->console, line);
    fwrite(transcript->console.data + transcript->console.size - line.size - 1, 1, line.size + 1,
           stdout);
    fflush(stdout);
}

static void conclude(struct transcript *transcript, const char *verdict)
{
    transcript->verdict = verdict;
    time_running(&transcript->runs);
    show(transcript, bootpkg_text(text_from("bootpkg: %s", verdict)));
}

/* For a failure that the manager did not report. Zircon's own is the first cause. */
static void fail(struct transcript *transcript, const char *cause)
{
    if (transcript->unfinished.size)
        show(transcript, buffer_span(transcript->unfinished));
    if (transcript->health.fault)
        cause = transcript->health.fault;
    conclude(transcript, text_from("FAIL %s", blame_running(&transcript->runs, cause)));
}

static void note_health(struct transcript *transcript, struct log_record record)
{
    if (!transcript->health.fault)
        transcript->fault_time = seconds_now();
    follow_health(&transcript->health, record);
}

/* For a line that has been shown. */
static void hold_to_expectations(struct transcript *transcript, struct bootpkg_span line)
{
    struct expectations *expectations = &transcript->expectations;
    if (repeats_options(line))
        return;
    note_appearances(expectations, line);
    const char *forbidden = forbidden_in(expectations, line);
    bool are_met = are_met_with(expectations, NO_SPAN) && !transcript->health.fault;
    if (forbidden)
        fail(transcript, forbidden);
    else if (are_met && transcript->runs.first_failure)
        fail(transcript, transcript->runs.first_failure);
    else if (are_met && !transcript->runs.has_failure)
        conclude(transcript, "PASS");
}

/* A boot that ends by itself has passed if it gets there before Zircon reboots. */
static bool may_outrun_fault(const struct transcript *transcript)
{
    return transcript->health.is_pausing && !transcript->expectations.expected.count;
}

/* The manager's own pass is shown only if it stands, since scripts look for that line. */
static void take_pass(struct transcript *transcript, struct bootpkg_span line)
{
    note_appearances(&transcript->expectations, line);
    const char *objection = transcript->health.fault;
    if (may_outrun_fault(transcript)) {
        show(transcript, bootpkg_text(text_from("warning: %s, and is about to reboot", objection)));
        objection = NULL;
    }
    if (!objection)
        objection = forbidden_in(&transcript->expectations, line);
    if (!objection)
        objection = still_missing(&transcript->expectations);
    if (objection)
        fail(transcript, objection);
    else
        conclude(transcript, "PASS");
}

static void take_failure(struct transcript *transcript, struct bootpkg_span line)
{
    if (transcript->health.fault) {
        show(transcript, line);
        fail(transcript, transcript->health.fault);
    } else {
        conclude(transcript, text_of(span_after(line, strlen("bootpkg: "))));
    }
}

static void take_managers_line(struct transcript *transcript, struct bootpkg_span line)
{
    if (span_equal(line, TEXT("bootpkg: PASS"))) {
        take_pass(transcript, line);
    } else if (span_starts_with(line, TEXT("bootpkg: FAIL"))) {
        take_failure(transcript, line);
    } else {
        show(transcript, line);
        follow_runs(&transcript->runs, line);
        hold_to_expectations(transcript, line);
    }
}

/* The manager is the first process to speak in its name. */
static bool is_managers(struct transcript *transcript, struct log_record record)
{
    if (!record.id.size)
        return false;
    if (!transcript->manager_id && span_starts_with(record.text, TEXT("manager: ")))
        transcript->manager_id = text_of(record.id);
    return transcript->manager_id && span_equal(record.id, bootpkg_text(transcript->manager_id));
}

/* False if the line is not the manager's count of its records. */
static bool note_record_count(struct transcript *transcript, struct bootpkg_span line)
{
    if (!span_skip(&line, TEXT("manager: " RECORD_COUNT_WORDS)))
        return false;
    size_t written = strtoul(text_of(line), NULL, 10);
    if (transcript->is_from_zircon && written > transcript->record_count)
        show(
            transcript,
            bootpkg_text(text_from(
                "warning: Zircon's log dropped %zu of %zu records: output and cases may be missing",
                written - transcript->record_count, written)));
    return true;
}

static void take_managers_record(struct transcript *transcript, struct log_record record)
{
    struct buffer *line = &transcript->unfinished;
    transcript->record_count++;
    if (!line->size && note_record_count(transcript, record.text))
        return;
    buffer_add(line, record.text);
    if (transcript->is_from_zircon && record.text.size >= FULL_RECORD_SIZE)
        return;
    record.text = buffer_span(*line);
    line->size = 0;
    note_health(transcript, record);
    take_managers_line(transcript, record.text);
}

static void take_line(struct transcript *transcript)
{
    static struct buffer plain;
    struct bootpkg_span line =
        without_terminal_controls(buffer_span(transcript->partial_line), &plain);
    struct log_record record = parse_record(line);
    transcript->partial_line.size = 0;
    if (!transcript->is_from_zircon) {
        take_managers_record(transcript, (struct log_record){.text = line});
    } else if (is_managers(transcript, record)) {
        take_managers_record(transcript, record);
    } else {
        show(transcript, line);
        note_health(transcript, record);
        hold_to_expectations(transcript, line);
    }
}

/* A prompt has no line feed. Any other line that stalls is left whole, unless it ends the boot. */
static bool has_decisive_prompt(const struct transcript *transcript)
{
    struct bootpkg_span line = buffer_span(transcript->partial_line);
    bool has_stalled =
        line.size && seconds_now() >= transcript->last_byte_time + SECONDS_TO_END_A_LINE;
    if (!has_stalled || repeats_options(line))
        return false;
    return are_met_with(&transcript->expectations, line) ||
           forbidden_in(&transcript->expectations, line);
}

static void take_bytes(struct transcript *transcript, struct bootpkg_span bytes)
{
    while (bytes.size && !transcript->verdict) {
        bool ends_a_line = bootpkg_span_find(bytes, '\n') < bytes.size;
        buffer_add(&transcript->partial_line, span_split(&bytes, '\n'));
        if (ends_a_line)
            take_line(transcript);
    }
    transcript->last_byte_time = seconds_now();
}

static bool has_explained_fault(const struct transcript *transcript)
{
    if (!transcript->health.fault || may_outrun_fault(transcript))
        return false;
    return seconds_now() > transcript->fault_time + SECONDS_TO_EXPLAIN;
}

bool take_console(void *context, struct bootpkg_span bytes)
{
    struct transcript *transcript = context;
    if (bytes.size)
        take_bytes(transcript, bytes);
    else if (has_decisive_prompt(transcript))
        take_line(transcript);
    if (!transcript->verdict && has_explained_fault(transcript))
        cut_short(transcript, transcript->health.fault);
    return !transcript->verdict;
}

void cut_short(struct transcript *transcript, const char *cause)
{
    if (transcript->partial_line.size)
        take_line(transcript);
    const char *missing = still_missing(&transcript->expectations);
    if (!transcript->verdict)
        fail(transcript, missing ? text_from("%s: %s", missing, cause) : cause);
}
