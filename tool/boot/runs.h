/* What became of each component, as the manager's lines tell it. Any of them may have been lost. */
#ifndef BOOTPKG_TOOL_BOOT_RUNS_H
#define BOOTPKG_TOOL_BOOT_RUNS_H

#include "tool/support/memory.h"

enum outcome {
    OUTCOME_UNSEEN,
    OUTCOME_PASSED,
    OUTCOME_FAILED,
    OUTCOME_SKIPPED
};

struct component_run {
    const char *url;
    enum outcome outcome;
    const char *why; /* unless it passed */
    bool is_running;
    bool seems_to_have_passed; /* which is all that a manager before 0.4 shows */
    const char *place;         /* where it was when it was last seen to hang; may be null */
    double start_time, seconds;
    struct buffer output;
};

typedef LIST(struct component_run *) run_list;

/* All that is known of one URL. */
struct url_record {
    const char *url;
    size_t expected, queued; /* how often it is to run: by the image, and by the manager */
    bool is_lazy;
    run_list runs;
    size_t runs_decided; /* the first so many have an outcome */
};

/* It starts as zeros. */
struct runs {
    run_list all;
    LIST(struct url_record *) urls;
    bool has_failure;          /* from its first sign, which may come lines before its cause */
    const char *first_failure; /* in the manager's words */
    bool names_passes;         /* the manager is one that does */
    bool is_time_up;           /* the owner's to set: only the places of hangs are then taken */

    struct component_run *latest; /* the one that the manager is speaking of */
    bool latest_hangs;
    struct map by_name, by_url;
};

/* Note that a component should run, once more. */
void expect_run(struct runs *runs, struct bootpkg_span url);

/* Take a line that the manager printed: its own, or a program's. */
void follow_runs(struct runs *runs, struct bootpkg_span line);

/* At the end of a boot, note how long those that are still running have run. */
void time_running(struct runs *runs);

/* Fail the components that are running. Returns `cause`, with their names after it. */
const char *blame_running(struct runs *runs, const char *cause);

#endif
