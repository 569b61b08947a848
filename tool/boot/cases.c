#include "tool/boot/cases.h"

static struct component_run new_case(const char *name, enum outcome outcome, const char *why)
{
    return (struct component_run){.url = name, .outcome = outcome, .why = why};
}

static bool may_have_lost_lines(const struct transcript *transcript)
{
    return transcript->voice == VOICE_IN_RECORDS;
}

static struct component_run case_of_run(const struct transcript *transcript,
                                        struct component_run run)
{
    if (run.outcome != OUTCOME_UNSEEN)
        return run;
    bool must_infer = !transcript->runs.names_passes && !may_have_lost_lines(transcript);
    if (must_infer && run.seems_to_have_passed)
        run.outcome = OUTCOME_PASSED;
    else
        run.why = run.is_running ? "it was still running at the verdict" : "its end was not seen";
    return run;
}

static void add_unstarted(case_list *cases, const struct url_record *record, const char *why)
{
    size_t due = record->expected > record->queued ? record->expected : record->queued;
    for (size_t i = record->runs.count; i < due; i++)
        APPEND(*cases, new_case(record->url, OUTCOME_UNSEEN, why));
    if (record->is_lazy && record->runs.count <= due)
        APPEND(*cases,
               new_case(record->url, OUTCOME_SKIPPED, "it is lazy, and nobody asked for it"));
}

static bool is_explained_by(case_list cases, const char *verdict)
{
    FOR_EACH (each, cases) {
        if (each->outcome == OUTCOME_FAILED && strstr(verdict, each->url))
            return true;
    }
    return false;
}

case_list cases_of(const struct transcript *transcript, double seconds)
{
    case_list cases = {0};
    FOR_EACH (run, transcript->runs.all)
        APPEND(cases, case_of_run(transcript, **run));
    FOR_EACH (record, transcript->runs.urls)
        add_unstarted(&cases, *record,
                      may_have_lost_lines(transcript)
                          ? "it had not started at the verdict, or Zircon's log dropped its lines"
                          : "it had not started at the verdict");
    bool is_explained = has_passed(transcript) || is_explained_by(cases, transcript->verdict);
    FOR_EACH (each, cases) {
        if (each->outcome == OUTCOME_UNSEEN && has_passed(transcript))
            each->outcome = OUTCOME_SKIPPED;
    }
    FOR_EACH (each, transcript->expectations.expected)
        APPEND(cases,
               new_case(text_from("expect: %s", each->text),
                        each->has_appeared ? OUTCOME_PASSED : OUTCOME_FAILED, "it never appeared"));
    if (!is_explained) {
        const char *cause = text_of(span_after(bootpkg_text(transcript->verdict), strlen("FAIL ")));
        APPEND(cases, new_case("boot", OUTCOME_FAILED, cause));
        cases.items[cases.count - 1].seconds = seconds;
    }
    return cases;
}
