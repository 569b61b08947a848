#include "tool/boot/transcript.h"
#include "manager/log.h"
#include <stdio.h>
#include <stdlib.h>

enum {
    ESCAPE = 0x1b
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

static void note_line(struct transcript *transcript, struct bootpkg_span line)
{
    if (span_equal(line, TEXT("bootpkg: PASS")) || span_starts_with(line, TEXT("bootpkg: FAIL")))
        transcript->verdict = text_of(span_after(line, strlen("bootpkg: ")));
    else
        follow_runs(&transcript->runs, line);
}

/*
 * Zircon shows a record as "[TIME] PROCESS:THREAD> TEXT". Gets the text, if the record is the
 * manager's: the manager is the first process to speak in its name.
 */
static bool is_managers_record(struct transcript *transcript, struct bootpkg_span *line)
{
    struct bootpkg_span text = *line, time = span_split(&text, ' '), id = span_split(&text, ' ');
    if (!span_starts_with(time, TEXT("[")) || !drop_ending(&id, ">"))
        return false;
    if (!transcript->manager_id && span_starts_with(text, TEXT("manager: ")))
        transcript->manager_id = text_of(id);
    if (!transcript->manager_id || !span_equal(id, bootpkg_text(transcript->manager_id)))
        return false;
    transcript->record_count++;
    *line = text;
    return true;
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

bool take_console_line(void *context, struct bootpkg_span line)
{
    static struct buffer plain;
    struct transcript *transcript = context;
    line = without_terminal_controls(line, &plain);
    if (transcript->is_from_zircon && !is_managers_record(transcript, &line)) {
        show(transcript, line);
        return true;
    }
    if (!transcript->unfinished.size && note_record_count(transcript, line))
        return true;
    buffer_add(&transcript->unfinished, line);
    if (transcript->is_from_zircon && line.size == FULL_RECORD_SIZE)
        return true;
    show(transcript, buffer_span(transcript->unfinished));
    note_line(transcript, buffer_span(transcript->unfinished));
    transcript->unfinished.size = 0;
    return !transcript->verdict;
}

void cut_short(struct transcript *transcript, const char *cause)
{
    if (transcript->unfinished.size)
        show(transcript, buffer_span(transcript->unfinished));
    transcript->verdict = text_from("FAIL %s", blame_running(&transcript->runs, cause));
    show(transcript, bootpkg_text(text_from("bootpkg: %s", transcript->verdict)));
}
