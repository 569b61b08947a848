#include "tool/boot/transcript.h"
#include "manager/log.h"
#include "tool/boot/emulator.h"
#include <stdio.h>
#include <stdlib.h>

enum {
    ESCAPE = 0x1b,
    MOST_NAMED = 3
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

static void add_line(struct buffer *text, struct bootpkg_span line)
{
    buffer_add(text, line);
    buffer_add(text, TEXT("\n"));
}

static void show(struct transcript *transcript, struct bootpkg_span line)
{
    add_line(&transcript->console, line);
    fwrite(transcript->console.data + transcript->console.size - line.size - 1, 1, line.size + 1,
           stdout);
    fflush(stdout);
}

static bool drop_ending(struct bootpkg_span *text, const char *ending)
{
    size_t size = text->size - min_size(text->size, strlen(ending));
    if (!span_equal(span_after(*text, size), bootpkg_text(ending)))
        return false;
    text->size = size;
    return true;
}

/* A lazy child that is asked for takes the place of its own entry as skipped. */
static struct component_run *add_component(struct transcript *transcript, struct bootpkg_span url)
{
    void **lazy = map_slot(&transcript->lazy_by_url, url);
    struct component_run *run = *lazy ? *lazy : allocate(1, sizeof *run);
    if (!*lazy)
        APPEND(transcript->components, run);
    *lazy = NULL;
    *run = (struct component_run){.url = text_of(url), .start_time = seconds_now()};
    return transcript->latest = run;
}

static void note_end(struct transcript *transcript, struct bootpkg_span name)
{
    struct component_run *run = transcript->latest = map_get(&transcript->by_name, name);
    if (run) {
        run->is_running = false;
        run->seconds = seconds_now() - run->start_time;
    }
}

/* "URL: CAUSE". The URL of one that did not resolve may hold anything. */
static void note_failure(struct transcript *transcript, struct bootpkg_span text)
{
    struct component_run *run = transcript->latest;
    if (!run || run->is_running || run->failure || run->skipped_because ||
        !span_skip(&text, bootpkg_text(text_from("%s: ", run->url)))) {
        const uint8_t *end = memmem(text.data, text.size, ": ", 2);
        struct bootpkg_span url = span_first(text, end ? (size_t)(end - text.data) : text.size);
        run = add_component(transcript, url);
        text = span_after(text, url.size + 2);
    }
    run->failure = text_of(text);
}

static void note_manager_line(struct transcript *transcript, struct bootpkg_span text)
{
    struct component_run *latest = transcript->latest;
    if (span_skip(&text, TEXT("FAILED "))) {
        note_failure(transcript, text);
    } else if (span_skip(&text, TEXT("  "))) {
        if (latest)
            add_line(&latest->output, text);
    } else if (span_starts_with(text, TEXT("resolved the tree in "))) {
        transcript->latest = NULL;
    } else if (span_skip(&text, TEXT("resolved "))) {
        add_component(transcript, span_split(&text, ' '));
    } else if (drop_ending(&text, " exited with 0") || drop_ending(&text, " has failed") ||
               drop_ending(&text, " has crashed")) {
        note_end(transcript, text);
    } else if (latest && span_skip(&text, TEXT("starting "))) {
        latest->is_running = true;
        *map_slot(&transcript->by_name, text) = latest;
    } else if (drop_ending(&text, " is lazy: it starts only on request")) {
        bool was_asked_for = false;
        FOR_EACH (run, transcript->components)
            was_asked_for |= span_equal(bootpkg_text((*run)->url), text);
        if (!was_asked_for) {
            add_component(transcript, text)->skipped_because =
                "it is lazy, and nobody asked for it";
            *map_slot(&transcript->lazy_by_url, text) = transcript->latest;
        }
    } else if (span_skip(&text, TEXT("skipped ")) &&
               drop_ending(&text, ", which is another resolver's")) {
        add_component(transcript, text)->skipped_because = "it is another resolver's";
    }
}

static void note_line(struct transcript *transcript, struct bootpkg_span line)
{
    if (span_equal(line, TEXT("bootpkg: PASS")) || span_starts_with(line, TEXT("bootpkg: FAIL"))) {
        transcript->verdict = text_of(span_after(line, strlen("bootpkg: ")));
    } else if (span_skip(&line, TEXT("manager: "))) {
        note_manager_line(transcript, line);
    } else if (span_skip(&line, TEXT("["))) {
        struct component_run *run = map_get(&transcript->by_name, span_split(&line, ']'));
        if (run)
            add_line(&run->output, span_after(line, 1));
    }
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
    text_list named = {0};
    size_t count = 0;
    if (transcript->unfinished.size)
        show(transcript, buffer_span(transcript->unfinished));
    for (size_t i = transcript->components.count; i-- > 0;) {
        struct component_run *run = transcript->components.items[i];
        if (!run->is_running)
            continue;
        run->failure = text_from("it was still running: %s", cause);
        run->seconds = seconds_now() - run->start_time;
        if (count++ < MOST_NAMED)
            APPEND(named, run->url);
    }
    if (count > MOST_NAMED)
        APPEND(named, text_from("%zu more", count - MOST_NAMED));
    transcript->verdict = count ? text_from("FAIL %s, while %s %s running", cause,
                                            join(named, " and "), count > 1 ? "were" : "was")
                                : text_from("FAIL %s", cause);
    show(transcript, bootpkg_text(text_from("bootpkg: %s", transcript->verdict)));
}
