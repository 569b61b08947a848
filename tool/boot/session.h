/* One boot, from its console's bytes to a report and an exit status. `boot` and `watch` share it.
 */
#ifndef BOOTPKG_TOOL_BOOT_SESSION_H
#define BOOTPKG_TOOL_BOOT_SESSION_H

#include "tool/boot/lines.h"
#include "tool/boot/transcript.h"

struct session {
    /* The owner sets these, and zeros the rest. */
    const char *report_path; /* may be null */
    const char *suite;
    double time_limit; /* in seconds; 0 for none */
    struct transcript transcript;
    struct witness *witness; /* null if the console is known to hold one boot, as it was printed */

    struct line_reader lines;
    double start_time, last_byte_time;
};

/* Gives the console's next bytes, or none after a moment of silence. False at its end. */
typedef bool source_fn(void *context, struct bootpkg_span *bytes);

enum ending {
    ENDED_BY_VERDICT,
    ENDED_BY_FAULT,
    ENDED_BY_SOURCE,
    ENDED_BY_TIME,
    ENDED_BY_SIGNAL
};

/* From now on, however the command ends, the report is of this boot. Call it again with news. */
void begin_report(struct session *session);

/* Read for this many seconds, or with 0, for as long as it takes. */
enum ending follow_console(struct session *session, source_fn *source, void *context,
                           double seconds);

const char *time_limit_cause(const struct session *session);

/*
 * Give the verdict if there is none yet, and write the report. `source_cause` is for
 * ENDED_BY_SOURCE. Returns the exit status, but after a signal it dies of that, as a shell expects.
 */
int end_session(struct session *session, enum ending ending, const char *source_cause);

#endif
