#include "tool/boot/junit.h"
#include "tool/formats/xml.h"

/* A case that is no component has its name in place of a URL. */
typedef LIST(struct component_run) case_list;

/* CI keeps one case of each name, and so could hide a URL's second run, the one that failed. */
static const char *unique_name(struct map *counts, const char *url)
{
    void **slot = map_slot(counts, bootpkg_text(url));
    if (!*slot)
        *slot = NEW(size_t, 0);
    size_t *count = *slot;
    return ++*count == 1 ? url : text_from("%s (%zu)", url, *count);
}

static void add_case(struct buffer *xml, const char *suite, const char *name,
                     const struct component_run *run)
{
    buffer_add(xml,
               bootpkg_text(text_from("    <testcase classname=\"%s\" name=\"%s\" time=\"%.3f\">\n",
                                      xml_text(suite), xml_text(name), run->seconds)));
    if (run->failure)
        buffer_add(xml, bootpkg_text(text_from("      <failure message=\"%s\">%s</failure>\n",
                                               xml_text(run->failure), xml_text(run->failure))));
    if (run->skipped_because)
        buffer_add(xml, bootpkg_text(text_from("      <skipped message=\"%s\"/>\n",
                                               xml_text(run->skipped_because))));
    buffer_add(xml, TEXT("      <system-out>"));
    xml_add_text(xml, buffer_span(run->output));
    buffer_add(xml, TEXT("</system-out>\n    </testcase>\n"));
}

/* The components, the expected texts, and any failure that none of the components explains. */
static case_list cases_of(const struct transcript *transcript, double seconds)
{
    case_list cases = {0};
    bool is_explained = same_text(transcript->verdict, "PASS");
    FOR_EACH (run, transcript->runs.all) {
        APPEND(cases, **run);
        is_explained |= (*run)->failure && strstr(transcript->verdict, (*run)->url);
    }
    FOR_EACH (each, transcript->expectations.expected)
        APPEND(cases,
               (struct component_run){.url = text_from("expect: %s", each->text),
                                      .failure = each->has_appeared ? NULL : "it never appeared"});
    if (!is_explained) {
        const char *cause = text_of(span_after(bootpkg_text(transcript->verdict), strlen("FAIL ")));
        APPEND(cases, (struct component_run){.url = "boot", .failure = cause, .seconds = seconds});
    }
    return cases;
}

struct bootpkg_span format_junit(const struct transcript *transcript, const char *suite,
                                 double seconds)
{
    case_list cases = cases_of(transcript, seconds);
    struct buffer xml = {0};
    struct map counts = {0};
    size_t failures = 0, skipped = 0;
    FOR_EACH (run, cases) {
        failures += run->failure != NULL;
        skipped += run->skipped_because != NULL;
    }
    buffer_add(&xml, bootpkg_text(text_from(
                         "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
                         "  <testsuite name=\"%s\" tests=\"%zu\" failures=\"%zu\" errors=\"0\" "
                         "skipped=\"%zu\" time=\"%.3f\">\n",
                         xml_text(suite), cases.count, failures, skipped, seconds)));
    FOR_EACH (run, cases)
        add_case(&xml, suite, unique_name(&counts, run->url), run);
    buffer_add(&xml, TEXT("    <system-out>"));
    xml_add_text(&xml, buffer_span(transcript->console));
    buffer_add(&xml, TEXT("</system-out>\n  </testsuite>\n</testsuites>\n"));
    return buffer_span(xml);
}
