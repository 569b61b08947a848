#include "tool/boot/session.h"
#include "tool/boot/junit.h"
#include "tool/boot/witness.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "tool/support/report.h"
#include <signal.h>
#include <sys/stat.h>

enum {
    SECONDS_TO_END_A_LINE = 1 /* after which it is taken for a prompt */
};

static struct session *reporting;
static volatile sig_atomic_t caught_signal;

static void write_report(const struct session *session, const struct transcript *transcript)
{
    struct session *was_reporting = reporting;
    reporting = NULL; /* this may die too */
    if (session->report_path) {
        stage_bytes(session->report_path,
                    format_junit(transcript, session->suite, seconds_now() - session->start_time));
        commit_outputs();
    }
    reporting = was_reporting;
}

static void write_failed_report(const struct session *session, const char *cause)
{
    struct transcript transcript = session->transcript;
    transcript.verdict = text_from("FAIL %s", cause);
    write_report(session, &transcript);
}

static void report_death(const char *message)
{
    if (reporting)
        write_failed_report(reporting, message);
}

static bool can_be_rewritten(const char *path)
{
    struct stat status;
    if (is_standard_stream(path) || same_text(path, "/dev/stdout"))
        return false;
    return stat(path, &status) != 0 || S_ISREG(status.st_mode);
}

void begin_report(struct session *session)
{
    reporting = session;
    on_death(report_death);
    session->start_time = seconds_now();
    if (session->report_path && can_be_rewritten(session->report_path))
        write_failed_report(session, "the command was killed, or is still running");
}

static void note_signal(int number)
{
    caught_signal = number;
}

static void catch_signals(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART}, before;
        sigaction(signals[i], NULL, &before);
        /* One that is ignored stays so. But a shell has its background jobs ignore SIGINT. */
        if (before.sa_handler != SIG_IGN || signals[i] == SIGINT)
            sigaction(signals[i], &action, NULL);
    }
}

static void pass_on_line(struct session *session, struct bootpkg_span line, line_fn *take)
{
    if (session->witness)
        witness_line(session->witness, &session->transcript, line, take);
    else
        take(&session->transcript, line);
}

static void take_bytes(struct session *session, struct bootpkg_span bytes)
{
    struct bootpkg_span line;
    while (!session->transcript.verdict && next_line(&session->lines, &bytes, &line))
        pass_on_line(session, line, take_line);
    session->last_byte_time = seconds_now();
}

/* A prompt has no line feed. Any other line that stalls is left whole, unless it ends the boot. */
static void take_silence(struct session *session)
{
    double seconds = seconds_now() - session->last_byte_time;
    if (seconds < SECONDS_TO_END_A_LINE)
        return;
    struct bootpkg_span line = unfinished_line(&session->lines);
    if (line.size && is_decisive(&session->transcript, line)) {
        pass_on_line(session, line, take_line);
        drop_unfinished_line(&session->lines);
    }
    if (session->witness)
        witness_silence(session->witness, &session->transcript, seconds);
}

enum ending follow_console(struct session *session, source_fn *source, void *context,
                           double seconds)
{
    double start = seconds_now();
    catch_signals();
    while (!session->transcript.verdict) {
        struct bootpkg_span bytes;
        if (seconds > 0 && seconds_now() >= start + seconds)
            return ENDED_BY_TIME;
        if (has_explained_fault(&session->transcript))
            return ENDED_BY_FAULT;
        bool goes_on = source(context, &bytes);
        if (caught_signal)
            return ENDED_BY_SIGNAL;
        if (!goes_on)
            return ENDED_BY_SOURCE;
        if (bytes.size)
            take_bytes(session, bytes);
        else
            take_silence(session);
    }
    return ENDED_BY_VERDICT;
}

const char *time_limit_cause(const struct session *session)
{
    return text_from("no verdict in %g s", session->time_limit);
}

static const char *cause_of(const struct session *session, enum ending ending,
                            const char *source_cause)
{
    if (ending == ENDED_BY_TIME)
        return time_limit_cause(session);
    if (ending == ENDED_BY_FAULT)
        return session->transcript.health.fault;
    if (ending == ENDED_BY_SOURCE)
        return source_cause;
    return caught_signal == SIGPIPE ? "standard output was closed before the verdict"
                                    : "interrupted before the verdict";
}

int end_session(struct session *session, enum ending ending, const char *source_cause)
{
    struct transcript *transcript = &session->transcript;
    struct bootpkg_span line = unfinished_line(&session->lines);
    if (line.size && !transcript->verdict)
        pass_on_line(session, line, take_cut_line);
    if (session->witness && ending == ENDED_BY_SOURCE)
        witness_end(session->witness, transcript);
    cut_short(transcript, cause_of(session, ending, source_cause));
    reporting = NULL;
    write_report(session, transcript);
    if (caught_signal) {
        signal(caught_signal, SIG_DFL);
        raise(caught_signal);
    }
    return has_passed(transcript) ? 0 : EXIT_REFUSED;
}
