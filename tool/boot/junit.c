#include "tool/boot/junit.h"
#include "tool/boot/cases.h"
#include "tool/formats/xml.h"

/* CI keeps one case of each name, and so could hide a URL's second run, the one that failed. */
static const char *unique_name(struct map *counts, const char *url)
{
    void **slot = map_slot(counts, bootpkg_text(url));
    if (!*slot)
        *slot = NEW(size_t, 0);
    size_t *count = *slot;
    return ++*count == 1 ? url : text_from("%s (%zu)", url, *count);
}

static void add_outcome(struct buffer *xml, const struct component_run *run)
{
    if (run->outcome == OUTCOME_PASSED)
        return;
    const char *why = xml_text(run->why);
    const char *element = run->outcome == OUTCOME_FAILED ? "failure" : "error";
    if (run->outcome == OUTCOME_SKIPPED)
        buffer_add(xml, bootpkg_text(text_from("      <skipped message=\"%s\"/>\n", why)));
    else
        buffer_add(xml, bootpkg_text(text_from("      <%s message=\"%s\">%s</%s>\n", element, why,
                                               why, element)));
}

static void add_case(struct buffer *xml, const char *suite, const char *name,
                     const struct component_run *run)
{
    buffer_add(xml,
               bootpkg_text(text_from("    <testcase classname=\"%s\" name=\"%s\" time=\"%.3f\">\n",
                                      xml_text(suite), xml_text(name), run->seconds)));
    add_outcome(xml, run);
    buffer_add(xml, TEXT("      <system-out>"));
    xml_add_text(xml, buffer_span(run->output));
    buffer_add(xml, TEXT("</system-out>\n    </testcase>\n"));
}

struct bootpkg_span format_junit(const struct transcript *transcript, const char *suite,
                                 double seconds)
{
    case_list cases = cases_of(transcript, seconds);
    struct buffer xml = {0};
    struct map counts = {0};
    size_t totals[OUTCOME_SKIPPED + 1] = {0};
    FOR_EACH (run, cases)
        totals[run->outcome]++;
    buffer_add(&xml, bootpkg_text(text_from(
                         "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
                         "  <testsuite name=\"%s\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" "
                         "skipped=\"%zu\" time=\"%.3f\">\n",
                         xml_text(suite), cases.count, totals[OUTCOME_FAILED],
                         totals[OUTCOME_UNSEEN], totals[OUTCOME_SKIPPED], seconds)));
    FOR_EACH (run, cases)
        add_case(&xml, suite, unique_name(&counts, run->url), run);
    buffer_add(&xml, TEXT("    <system-out>"));
    xml_add_text(&xml, buffer_span(transcript->console));
    buffer_add(&xml, TEXT("</system-out>\n  </testsuite>\n</testsuites>\n"));
    return buffer_span(xml);
}
