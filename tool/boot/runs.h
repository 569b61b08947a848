/* What became of each component, as the manager's lines tell it. */
#ifndef BOOTPKG_TOOL_BOOT_RUNS_H
#define BOOTPKG_TOOL_BOOT_RUNS_H

#include "tool/support/memory.h"

struct component_run {
    const char *url;
    const char *failure, *skipped_because; /* null unless it did, or was */
    bool is_running;
    double start_time, seconds;
    struct buffer output;
};

/* It starts as zeros. */
struct runs {
    LIST(struct component_run *) all;
    bool has_failure;          /* from its first sign, which may come lines before its cause */
    const char *first_failure; /* in the manager's words */

    struct component_run *latest; /* the one that the manager is speaking of */
    struct map by_name, lazy_by_url;
};

/* Take a line that the manager printed: its own, or a program's. */
void follow_runs(struct runs *runs, struct bootpkg_span line);

/* At the end of a boot, note how long those that are still running have run. */
void time_running(struct runs *runs);

/* Fail the components that are running. Returns `cause`, with their names after it. */
const char *blame_running(struct runs *runs, const char *cause);

#endif
