#include "tool/boot/expectations.h"
#include "tool/support/report.h"

static void check_texts(const char *flag, text_list texts)
{
    FOR_EACH (text, texts) {
        if (!**text || strpbrk(*text, "\r\n"))
            die_of_usage("--%s takes a text that is not empty, and fits on one line", flag);
    }
}

struct expectations make_expectations(text_list expected, text_list forbidden)
{
    struct expectations expectations = {.forbidden = forbidden};
    check_texts("expect", expected);
    check_texts("fail-on", forbidden);
    FOR_EACH (text, expected)
        APPEND(expectations.expected, (struct expected_text){.text = *text});
    return expectations;
}

void note_appearances(struct expectations *expectations, struct bootpkg_span line)
{
    FOR_EACH (each, expectations->expected)
        each->has_appeared |= holds_text(line, each->text);
}

bool are_met_with(const struct expectations *expectations, struct bootpkg_span line)
{
    FOR_EACH (each, expectations->expected) {
        if (!each->has_appeared && !holds_text(line, each->text))
            return false;
    }
    return expectations->expected.count > 0;
}

static const char *quoted(const char *text)
{
    return text_from("'%s'", printable(bootpkg_text(text)));
}

const char *forbidden_in(const struct expectations *expectations, struct bootpkg_span line)
{
    FOR_EACH (text, expectations->forbidden) {
        if (holds_text(line, *text))
            return text_from("%s appeared in \"%s\"", quoted(*text), printable(line));
    }
    return NULL;
}

const char *still_missing(const struct expectations *expectations)
{
    text_list missing = {0};
    FOR_EACH (each, expectations->expected) {
        if (!each->has_appeared)
            APPEND(missing, quoted(each->text));
    }
    return missing.count ? text_from("%s never appeared", join(missing, " and ")) : NULL;
}
