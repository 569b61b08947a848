/* The texts that a console must show, and those that it must not. Each is sought within a line. */
#ifndef BOOTPKG_TOOL_BOOT_EXPECTATIONS_H
#define BOOTPKG_TOOL_BOOT_EXPECTATIONS_H

#include "tool/support/memory.h"

struct expected_text {
    const char *text;
    bool has_appeared;
};

struct expectations {
    LIST(struct expected_text) expected;
    text_list forbidden;
};

/* From the values of --expect and --fail-on. Dies of one that no line could tell anything about. */
struct expectations make_expectations(text_list expected, text_list forbidden);

void note_appearances(struct expectations *expectations, struct bootpkg_span line);

/* Whether something was expected, and all of it has appeared or is in `line`. */
bool are_met_with(const struct expectations *expectations, struct bootpkg_span line);

/* These give the reason for a failure, or null if there is none. */
const char *forbidden_in(const struct expectations *expectations, struct bootpkg_span line);
const char *still_missing(const struct expectations *expectations);

#endif
