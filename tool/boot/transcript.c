#include "tool/boot/transcript.h"
#include "interface/console.h"
#include "tool/support/report.h"
#include <stdio.h>
#include <stdlib.h>

enum {
    SECONDS_TO_EXPLAIN = 2 /* for a panic's message and backtrace */
};

/* A port at the wrong speed gives bytes that are no text. */
void show_line(struct transcript *transcript, struct bootpkg_span line)
{
    struct buffer *console = &transcript->console;
    size_t start = console->size;
    while (line.size) {
        size_t size = line.data[0] == '\t' ? 1 : bootpkg_printable_size(line);
        buffer_add(console,
                   size ? span_first(line, size) : bootpkg_text(printable(span_first(line, 1))));
        line = span_after(line, size ? size : 1);
    }
    buffer_add(console, TEXT("\n"));
    fwrite(console->data + start, 1, console->size - start, stdout);
    fflush(stdout);
}

static void conclude(struct transcript *transcript, const char *verdict)
{
    transcript->verdict = verdict;
    time_running(&transcript->runs);
    if (transcript->has_success_line && has_passed(transcript))
        show_line(transcript, TEXT(SUCCESS_LINE));
    show_line(transcript, bootpkg_text(text_from(VERDICT_PREFIX "%s", verdict)));
}

/* For a failure that the manager did not report. Zircon's own is the first cause. */
static void fail(struct transcript *transcript, const char *cause)
{
    if (transcript->unfinished.size)
        show_line(transcript, buffer_span(transcript->unfinished));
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
    if (repeats_options(line) || transcript->overtime_cause)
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

/* The manager's own pass is shown only if it stands, since scripts look for its two lines. */
static void take_pass(struct transcript *transcript, struct bootpkg_span line)
{
    note_appearances(&transcript->expectations, line);
    const char *objection = transcript->health.fault;
    if (may_outrun_fault(transcript)) {
        show_line(transcript,
                  bootpkg_text(text_from("warning: %s, and is about to reboot", objection)));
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
        show_line(transcript, line);
        fail(transcript, transcript->health.fault);
    } else {
        conclude(transcript, text_of(span_after(line, strlen(VERDICT_PREFIX))));
    }
}

static void take_managers_line(struct transcript *transcript, struct bootpkg_span line)
{
    bool is_pass = span_equal(line, TEXT(PASS_LINE));
    bool is_failure = span_starts_with(line, TEXT(VERDICT_PREFIX "FAIL"));
    if (span_equal(line, TEXT(SUCCESS_LINE))) {
        transcript->has_success_line = true;
        note_appearances(&transcript->expectations, line);
    } else if (transcript->overtime_cause && (is_pass || is_failure)) {
        cut_short(transcript, transcript->overtime_cause);
    } else if (is_pass) {
        take_pass(transcript, line);
    } else if (is_failure) {
        take_failure(transcript, line);
    } else {
        show_line(transcript, line);
        follow_runs(&transcript->runs, line);
        hold_to_expectations(transcript, line);
    }
    if (span_skip(&line, TEXT(MANAGER_BANNER)))
        transcript->manager_version = text_of(line);
}

/* On Zircon, the manager is the first process to speak in its name. */
static bool is_managers(struct transcript *transcript, struct log_record record)
{
    if (!record.id.size)
        return false;
    if (!transcript->manager_id && span_starts_with(record.text, TEXT(MANAGER_PREFIX)))
        transcript->manager_id = text_of(record.id);
    return transcript->manager_id && span_equal(record.id, bootpkg_text(transcript->manager_id));
}

/* False if the line is not the manager's count of its records. */
static bool note_record_count(struct transcript *transcript, struct bootpkg_span line)
{
    if (!span_skip(&line, TEXT(MANAGER_PREFIX RECORD_COUNT_WORDS)))
        return false;
    size_t written = strtoul(text_of(line), NULL, 10);
    if (transcript->voice == VOICE_IN_RECORDS && written > transcript->record_count)
        show_line(transcript, bootpkg_text(text_from("warning: Zircon's log dropped %zu of %zu "
                                                     "records: output and outcomes may be missing",
                                                     written - transcript->record_count, written)));
    return true;
}

static void finish_managers_line(struct transcript *transcript, struct log_record record)
{
    record.text = buffer_span(transcript->unfinished);
    transcript->unfinished.size = 0;
    note_health(transcript, record);
    take_managers_line(transcript, record.text);
}

static void take_managers_record(struct transcript *transcript, struct log_record record)
{
    struct buffer *line = &transcript->unfinished;
    transcript->record_count++;
    if (line->size && is_in_managers_name(record.text))
        finish_managers_line(transcript, record); /* its rest was dropped */
    if (transcript->verdict || (!line->size && note_record_count(transcript, record.text)))
        return;
    buffer_add(line, record.text);
    if (transcript->voice != VOICE_IN_RECORDS || record.text.size < FULL_RECORD_SIZE)
        finish_managers_line(transcript, record);
}

void take_line(struct transcript *transcript, struct bootpkg_span line)
{
    struct log_record record = parse_record(line);
    if (transcript->voice == VOICE_BARE) {
        take_managers_record(transcript, (struct log_record){.text = line});
    } else if (is_managers(transcript, record)) {
        transcript->voice = VOICE_IN_RECORDS;
        take_managers_record(transcript, record);
    } else {
        show_line(transcript, line);
        note_health(transcript, record);
        hold_to_expectations(transcript, line);
    }
}

void take_cut_line(struct transcript *transcript, struct bootpkg_span line)
{
    if (span_starts_with(parse_record(line).text, TEXT(MANAGER_PREFIX))) {
        show_line(transcript, line);
        hold_to_expectations(transcript, line);
    } else {
        take_line(transcript, line);
    }
}

bool is_decisive(const struct transcript *transcript, struct bootpkg_span line)
{
    if (repeats_options(line))
        return false;
    return are_met_with(&transcript->expectations, line) ||
           forbidden_in(&transcript->expectations, line);
}

bool has_explained_fault(const struct transcript *transcript)
{
    if (!transcript->health.fault || may_outrun_fault(transcript))
        return false;
    return seconds_now() > transcript->fault_time + SECONDS_TO_EXPLAIN;
}

void begin_overtime(struct transcript *transcript, const char *cause)
{
    transcript->overtime_cause = cause;
    transcript->runs.is_time_up = true;
}

void cut_short(struct transcript *transcript, const char *cause)
{
    const char *missing = still_missing(&transcript->expectations);
    if (transcript->overtime_cause)
        cause = transcript->overtime_cause;
    if (!transcript->verdict)
        fail(transcript, missing ? text_from("%s: %s", missing, cause) : cause);
}
