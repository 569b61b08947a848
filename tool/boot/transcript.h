/* The lines of a boot's console, and the verdict that follows from them. */
#ifndef BOOTPKG_TOOL_BOOT_TRANSCRIPT_H
#define BOOTPKG_TOOL_BOOT_TRANSCRIPT_H

#include "tool/boot/expectations.h"
#include "tool/boot/runs.h"
#include "tool/boot/zircon_console.h"

/* How the manager's lines arrive. */
enum voice {
    VOICE_UNKNOWN,
    VOICE_BARE,      /* as on the harness, which puts a name before any other program's */
    VOICE_IN_RECORDS /* of Zircon's log, among those of other processes */
};

struct transcript {
    /* The owner sets these, and zeros the rest. */
    enum voice voice;
    struct expectations expectations;

    const char *verdict; /* what follows "bootpkg: "; null until there is one */
    struct runs runs;
    struct buffer console;
    const char *manager_version; /* null until it has said it */

    struct zircon_health health;
    double fault_time;
    const char *overtime_cause;
    bool has_success_line;
    const char *manager_id;   /* Zircon's, for the process and thread */
    size_t record_count;      /* of the manager's, that arrived */
    struct buffer unfinished; /* a line of the manager's that its next record continues */
};

typedef void line_fn(struct transcript *transcript, struct bootpkg_span line);

/* Show and record a line. Once there is a verdict, that is the last line shown. */
void take_line(struct transcript *transcript, struct bootpkg_span line);

/* The same for one that may lack its end, and so tells nothing of a component. */
void take_cut_line(struct transcript *transcript, struct bootpkg_span line);

/* Show and record a line, and draw no conclusion. */
void show_line(struct transcript *transcript, struct bootpkg_span line);

/* Whether a line that has stalled, such as a prompt, would end the boot. */
bool is_decisive(const struct transcript *transcript, struct bootpkg_span line);

/* Whether Zircon cannot go on, and has had the time to say why. */
bool has_explained_fault(const struct transcript *transcript);

/* The boot has failed for `cause`, but the manager is about to say where its programs are. */
void begin_overtime(struct transcript *transcript, const char *cause);

/* Give the verdict of a boot whose console has ended: `cause`, unless the console has a better. */
void cut_short(struct transcript *transcript, const char *cause);

static inline bool has_passed(const struct transcript *transcript)
{
    return transcript->verdict && same_text(transcript->verdict, "PASS");
}

#endif
