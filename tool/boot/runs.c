#include "tool/boot/runs.h"
#include "interface/console.h"
#include "tool/support/report.h"

enum {
    MOST_NAMED = 3
};

static struct url_record *record_of(struct runs *runs, struct bootpkg_span url)
{
    void **slot = map_slot(&runs->by_url, url);
    if (!*slot) {
        *slot = NEW(struct url_record, .url = text_of(url));
        APPEND(runs->urls, *slot);
    }
    return *slot;
}

void expect_run(struct runs *runs, struct bootpkg_span url)
{
    /* The manager cuts a long URL short. */
    char shown[CONSOLE_LINE_SIZE];
    size_t size = bootpkg_format(shown, sizeof shown, "%.*s", SPAN(url));
    record_of(runs, span_of(shown, size))->expected++;
}

static struct component_run *add_run(struct runs *runs, struct bootpkg_span url)
{
    struct url_record *record = record_of(runs, url);
    struct component_run *run =
        NEW(struct component_run, .url = record->url, .start_time = seconds_now());
    APPEND(record->runs, run);
    APPEND(runs->all, run);
    return run;
}

/* One whose start was lost has no URL, and holds its lines until its outcome names it. */
static struct component_run *run_named(struct runs *runs, struct bootpkg_span name)
{
    void **slot = map_slot(&runs->by_name, name);
    struct component_run *run = *slot;
    if (!run || run->outcome != OUTCOME_UNSEEN)
        *slot = NEW(struct component_run, .start_time = seconds_now());
    return *slot;
}

static struct component_run *first_undecided(struct runs *runs, struct bootpkg_span url)
{
    struct url_record *record = record_of(runs, url);
    for (; record->runs_decided < record->runs.count; record->runs_decided++)
        if (record->runs.items[record->runs_decided]->outcome == OUTCOME_UNSEEN)
            return record->runs.items[record->runs_decided];
    return add_run(runs, url);
}

/* Whose outcome a line with this URL gives. */
static struct component_run *run_that_ends(struct runs *runs, struct bootpkg_span url)
{
    struct component_run *latest = runs->latest;
    runs->latest = NULL;
    if (!latest || latest->outcome != OUTCOME_UNSEEN)
        return first_undecided(runs, url);
    if (latest->url)
        return span_equal(url, bootpkg_text(latest->url)) ? latest : first_undecided(runs, url);
    struct component_run *run = first_undecided(runs, url);
    buffer_add(&run->output, buffer_span(latest->output));
    run->place = latest->place;
    *latest = (struct component_run){0};
    return run;
}

/* Take the URL from "URL: CAUSE". That of a component that did not resolve may hold anything. */
static struct bootpkg_span take_url(const struct runs *runs, struct bootpkg_span *text)
{
    const char *latest = runs->latest ? runs->latest->url : NULL;
    if (latest && span_skip(text, bootpkg_text(text_from("%s: ", latest))))
        return bootpkg_text(latest);
    const uint8_t *end = memmem(text->data, text->size, ": ", strlen(": "));
    struct bootpkg_span url = span_first(*text, end ? (size_t)(end - text->data) : text->size);
    *text = span_after(*text, url.size + strlen(": "));
    return url;
}

static void decide(struct component_run *run, enum outcome outcome, const char *why)
{
    run->outcome = outcome;
    run->why = why;
    run->is_running = false;
}

static void note_cause(struct runs *runs, struct bootpkg_span cause)
{
    runs->has_failure = true;
    if (!runs->first_failure)
        runs->first_failure = text_of(cause);
}

static void note_failure(struct runs *runs, struct bootpkg_span text)
{
    note_cause(runs, text);
    struct bootpkg_span url = take_url(runs, &text);
    decide(run_that_ends(runs, url), OUTCOME_FAILED, text_of(text));
}

static void note_start(struct runs *runs, struct bootpkg_span name)
{
    struct component_run *run = runs->latest;
    if (!run || !run->seems_to_have_passed || run->seconds > 0)
        return; /* the line with its URL was lost */
    run->is_running = true;
    run->seems_to_have_passed = false;
    *map_slot(&runs->by_name, name) = run;
}

static void note_end(struct runs *runs, struct bootpkg_span name, bool has_failed)
{
    struct component_run *run = runs->latest = run_named(runs, name);
    runs->has_failure |= has_failed;
    run->is_running = false;
    run->seems_to_have_passed = !has_failed;
    run->seconds = seconds_now() - run->start_time;
}

static void follow_course(struct runs *runs, struct bootpkg_span text)
{
    if (span_skip(&text, TEXT("FAILED "))) {
        note_failure(runs, text);
    } else if (span_skip(&text, TEXT(WILL_FAIL_WORDS))) {
        note_cause(runs, text);
    } else if (drop_ending(&text, " exited with 0")) {
        note_end(runs, text, false);
    } else if (drop_ending(&text, " has failed") || drop_ending(&text, " has crashed")) {
        note_end(runs, text, true);
    } else if (drop_ending(&text, " is lazy: it starts only on request")) {
        record_of(runs, text)->is_lazy = true;
    } else if (span_skip(&text, TEXT("queued "))) {
        record_of(runs, text)->queued++;
        runs->names_passes = true;
    } else if (span_skip(&text, TEXT("passed "))) {
        decide(run_that_ends(runs, text), OUTCOME_PASSED, NULL);
        runs->names_passes = true;
    } else if (span_starts_with(text, TEXT("resolved the tree in "))) {
        runs->latest = NULL;
    } else if (span_skip(&text, TEXT("resolved "))) {
        runs->latest = add_run(runs, span_split(&text, ' '));
        runs->latest->seems_to_have_passed = true;
    } else if (span_skip(&text, TEXT("starting "))) {
        note_start(runs, text);
    } else if (span_skip(&text, TEXT("skipped ")) &&
               drop_ending(&text, ", which is another resolver's")) {
        decide(add_run(runs, text), OUTCOME_SKIPPED, "it is another resolver's");
    }
}

/* An indented line is about the latest. */
static void note_detail(struct runs *runs, struct bootpkg_span text)
{
    struct component_run *run = runs->latest;
    if (!run || (runs->is_time_up && !runs->latest_hangs))
        return;
    buffer_add_line(&run->output, text);
    if (runs->latest_hangs && !run->place && span_skip(&text, TEXT("#0 ")))
        run->place = text_of(text);
}

static void note_manager_line(struct runs *runs, struct bootpkg_span text)
{
    if (span_skip(&text, TEXT("  "))) {
        note_detail(runs, text);
    } else if (drop_ending(&text, " is still running")) {
        runs->latest = run_named(runs, text);
        runs->latest_hangs = true;
    } else if (!runs->is_time_up) {
        runs->latest_hangs = false;
        follow_course(runs, text);
    } else if (runs->latest_hangs && span_skip(&text, TEXT("FAILED "))) {
        runs->latest_hangs = false;
        run_that_ends(runs, take_url(runs, &text))->is_running = true;
    }
}

void follow_runs(struct runs *runs, struct bootpkg_span line)
{
    if (span_skip(&line, TEXT(MANAGER_PREFIX))) {
        note_manager_line(runs, line);
    } else if (span_skip(&line, TEXT("["))) {
        struct component_run *run = run_named(runs, span_split(&line, ']'));
        buffer_add_line(&run->output, span_after(line, 1));
    }
}

void time_running(struct runs *runs)
{
    FOR_EACH (run, runs->all) {
        if ((*run)->is_running)
            (*run)->seconds = seconds_now() - (*run)->start_time;
    }
}

const char *blame_running(struct runs *runs, const char *cause)
{
    text_list named = {0}, places = {0};
    size_t count = 0;
    for (size_t i = runs->all.count; i-- > 0;) {
        struct component_run *run = runs->all.items[i];
        if (!run->is_running)
            continue;
        run->outcome = OUTCOME_FAILED;
        run->why = run->place ? text_from("it was still running, at %s: %s", run->place, cause)
                              : text_from("it was still running: %s", cause);
        if (count++ >= MOST_NAMED)
            continue;
        APPEND(named, run->url);
        if (run->place)
            APPEND(places, run->place);
    }
    if (!count)
        return cause;
    const char *where =
        places.count == named.count ? text_from(", at %s", join(places, " and ")) : "";
    if (count > MOST_NAMED)
        APPEND(named, text_from("%zu more", count - MOST_NAMED));
    return text_from("%s, while %s %s running%s", cause, join(named, " and "),
                     count > 1 ? "were" : "was", where);
}
