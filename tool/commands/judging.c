#include "tool/commands/judging.h"
#include "tool/support/output.h"

static void protect_inputs(const struct arguments *arguments, const struct flag *flags)
{
    const char *why = "it is an input";
    FOR_EACH (path, arguments->operands)
        protect_file(*path, why);
    for (const struct flag *flag = flags; flag->name; flag++)
        if (flag->traits & READS && flag_value(arguments, flag->name))
            protect_file(last_value(arguments, flag->name), why);
}

struct session *begin_session(const struct arguments *arguments, const struct flag *flags)
{
    struct session *session =
        NEW(struct session, .report_path = flag_value(arguments, "junit"), .suite = "bootpkg");
    protect_inputs(arguments, flags);
    begin_report(session);
    warn_of_overridden(arguments, flags);
    const char *timeout = last_value(arguments, "timeout");
    session->time_limit = number_flag("timeout", timeout ? timeout : DEFAULT_TIMEOUT);
    session->transcript.expectations =
        make_expectations(flag_values(arguments, "expect"), flag_values(arguments, "fail-on"));
    return session;
}
