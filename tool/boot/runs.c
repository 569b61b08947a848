#include "tool/boot/runs.h"
#include "interface/console.h"
#include "tool/support/report.h"

enum {
    MOST_NAMED = 3
};

/* A lazy child that is asked for takes the place of its own entry as skipped. */
static struct component_run *add_component(struct runs *runs, struct bootpkg_span url)
{
    void **lazy = map_slot(&runs->lazy_by_url, url);
    struct component_run *run = *lazy ? *lazy : allocate(1, sizeof *run);
    if (!*lazy)
        APPEND(runs->all, run);
    *lazy = NULL;
    *run = (struct component_run){.url = text_of(url), .start_time = seconds_now()};
    return runs->latest = run;
}

static void note_end(struct runs *runs, struct bootpkg_span name)
{
    struct component_run *run = runs->latest = map_get(&runs->by_name, name);
    if (run) {
        run->is_running = false;
        run->seconds = seconds_now() - run->start_time;
    }
}

static void note_cause(struct runs *runs, struct bootpkg_span cause)
{
    runs->has_failure = true;
    if (!runs->first_failure)
        runs->first_failure = text_of(cause);
}

static bool awaits_outcome(const struct component_run *run)
{
    return !run->is_running && !run->failure && !run->skipped_because;
}

/* "URL: CAUSE". The URL of one that did not resolve may hold anything. */
static void note_failure(struct runs *runs, struct bootpkg_span text)
{
    struct component_run *run = runs->latest;
    note_cause(runs, text);
    bool may_be_latest = run && awaits_outcome(run);
    if (!may_be_latest || !span_skip(&text, bootpkg_text(text_from("%s: ", run->url)))) {
        const uint8_t *end = memmem(text.data, text.size, ": ", strlen(": "));
        struct bootpkg_span url = span_first(text, end ? (size_t)(end - text.data) : text.size);
        run = add_component(runs, url);
        text = span_after(text, url.size + strlen(": "));
    }
    run->failure = text_of(text);
}

static void note_lazy(struct runs *runs, struct bootpkg_span url)
{
    FOR_EACH (run, runs->all) {
        if (span_equal(bootpkg_text((*run)->url), url))
            return; /* it was asked for */
    }
    add_component(runs, url)->skipped_because = "it is lazy, and nobody asked for it";
    *map_slot(&runs->lazy_by_url, url) = runs->latest;
}

static void note_manager_line(struct runs *runs, struct bootpkg_span text)
{
    struct component_run *latest = runs->latest;
    if (span_skip(&text, TEXT("FAILED "))) {
        note_failure(runs, text);
    } else if (span_skip(&text, TEXT(WILL_FAIL_WORDS))) {
        note_cause(runs, text);
    } else if (span_skip(&text, TEXT("  "))) {
        if (latest)
            buffer_add_line(&latest->output, text);
    } else if (span_starts_with(text, TEXT("resolved the tree in "))) {
        runs->latest = NULL;
    } else if (span_skip(&text, TEXT("resolved "))) {
        add_component(runs, span_split(&text, ' '));
    } else if (drop_ending(&text, " exited with 0")) {
        note_end(runs, text);
    } else if (drop_ending(&text, " has failed") || drop_ending(&text, " has crashed")) {
        runs->has_failure = true;
        note_end(runs, text);
    } else if (latest && span_skip(&text, TEXT("starting "))) {
        latest->is_running = true;
        *map_slot(&runs->by_name, text) = latest;
    } else if (drop_ending(&text, " is lazy: it starts only on request")) {
        note_lazy(runs, text);
    } else if (span_skip(&text, TEXT("skipped ")) &&
               drop_ending(&text, ", which is another resolver's")) {
        add_component(runs, text)->skipped_because = "it is another resolver's";
    }
}

void follow_runs(struct runs *runs, struct bootpkg_span line)
{
    if (span_skip(&line, TEXT("manager: "))) {
        note_manager_line(runs, line);
    } else if (span_skip(&line, TEXT("["))) {
        struct component_run *run = map_get(&runs->by_name, span_split(&line, ']'));
        if (run)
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
    text_list named = {0};
    size_t count = 0;
    for (size_t i = runs->all.count; i-- > 0;) {
        struct component_run *run = runs->all.items[i];
        if (!run->is_running)
            continue;
        run->failure = text_from("it was still running: %s", cause);
        if (count++ < MOST_NAMED)
            APPEND(named, run->url);
    }
    if (count > MOST_NAMED)
        APPEND(named, text_from("%zu more", count - MOST_NAMED));
    if (!count)
        return cause;
    return text_from("%s, while %s %s running", cause, join(named, " and "),
                     count > 1 ? "were" : "was");
}
