#include "tool/boot/junit.h"
#include "tool/formats/xml.h"

/* CI keeps one case of each name, and so could hide a URL's second run, the one that failed. */
static const char *unique_name(struct map *counts, const char *url)
{
    void **slot = map_slot(counts, bootpkg_text(url));
    size_t *count = *slot = *slot ? *slot : allocate(1, sizeof *count);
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

struct bootpkg_span format_junit(const struct transcript *transcript, const char *suite,
                                 double seconds)
{
    struct buffer cases = {0}, xml = {0};
    struct map counts = {0};
    size_t count = transcript->runs.all.count, failures = 0, skipped = 0;
    bool is_explained = same_text(transcript->verdict, "PASS");
    FOR_EACH (each, transcript->runs.all) {
        const struct component_run *run = *each;
        add_case(&cases, suite, unique_name(&counts, run->url), run);
        failures += run->failure != NULL;
        skipped += run->skipped_because != NULL;
        is_explained |= run->failure && strstr(transcript->verdict, run->url);
    }
    if (!is_explained) {
        const char *cause = text_of(span_after(bootpkg_text(transcript->verdict), strlen("FAIL ")));
        add_case(&cases, suite, "boot",
                 &(struct component_run){.failure = cause, .seconds = seconds});
        count++;
        failures++;
    }
    buffer_add(&xml, bootpkg_text(text_from(
                         "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
                         "  <testsuite name=\"%s\" tests=\"%zu\" failures=\"%zu\" errors=\"0\" "
                         "skipped=\"%zu\" time=\"%.3f\">\n",
                         xml_text(suite), count, failures, skipped, seconds)));
    buffer_add(&xml, buffer_span(cases));
    buffer_add(&xml, TEXT("    <system-out>"));
    xml_add_text(&xml, buffer_span(transcript->console));
    buffer_add(&xml, TEXT("</system-out>\n  </testsuite>\n</testsuites>\n"));
    return buffer_span(xml);
}
