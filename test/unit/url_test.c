#include "test/unit/check.h"
#include "url/url.h"

/* Turn each \xNN into its byte, in place. */
static struct bootpkg_span unescape(struct bootpkg_span field)
{
    uint8_t *out = (uint8_t *)field.data;
    size_t size = 0;
    for (size_t at = 0; at < field.size; at++) {
        bool is_escape = field.data[at] == '\\';
        out[size++] =
            is_escape
                ? (uint8_t)(hex_value(field.data[at + 2]) * 16 + hex_value(field.data[at + 3]))
                : field.data[at];
        at += is_escape ? 3 : 0;
    }
    return span_first(field, size);
}

static const char *outcome(struct bootpkg_span text, struct bootpkg_url *url,
                           struct bootpkg_span *resource)
{
    static uint8_t buffer[MAX_URL_SIZE];
    static const char *const kinds[] = {"packaged", "unpackaged", "relative-subpackage",
                                        "relative-fragment"};
    *resource = NO_SPAN;
    if (bootpkg_url_parse(text, url, &error) != BOOTPKG_OK ||
        (url->fragment.size && bootpkg_url_resource(url, buffer, resource, &error) != BOOTPKG_OK))
        return "invalid";
    return url->kind == URL_PACKAGED && !resource->size ? "package-only" : kinds[url->kind];
}

Test(url, gives_the_stated_outcome_for_every_vector)
{
    struct bootpkg_span rows = read_whole_file("test/unit/boot-urls.tsv"), resource;
    struct bootpkg_url url;
    size_t count = 0;
    span_split(&rows, '\n');
    span_split(&rows, '\n');
    for (; rows.size; count++) {
        struct bootpkg_span row = span_split(&rows, '\n'), fields[4];
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            fields[i] = unescape(span_split(&row, '\t'));
        struct bootpkg_span expected =
            span_starts_with(row, TEXT("whatwg:")) ? TEXT("invalid") : fields[1];
        const char *kind = outcome(fields[0], &url, &resource);
        cr_assert(span_equal(bootpkg_text(kind), expected), "%.*s is %s: %.*s", SPAN(fields[0]),
                  kind, SPAN(row));
        if (strcmp(kind, "invalid") != 0)
            cr_assert(span_equal(url.name, fields[2]) && span_equal(resource, fields[3]), "%.*s",
                      SPAN(row));
    }
    cr_assert(count == 126);
}

Test(url, may_have_4096_bytes_and_no_more)
{
    char text[MAX_URL_SIZE + 1] = "#";
    struct bootpkg_url url;
    struct bootpkg_span resource;
    for (size_t i = 1; i < sizeof text; i++)
        text[i] = i % 100 ? 'a' : '/';
    cr_assert_str_eq(outcome(span_of(text, MAX_URL_SIZE), &url, &resource), "relative-fragment");
    cr_assert_str_eq(outcome(span_of(text, sizeof text), &url, &resource), "invalid");
    ASSERT_MESSAGE("4096");
}

Test(url, only_a_well_formed_scheme_is_another_resolvers)
{
    cr_assert(bootpkg_url_is_foreign(TEXT("fuchsia-pkg://host/a#b")) &&
              bootpkg_url_is_foreign(TEXT("a1+.:")));
    const char *ours[] = {
        "fuchsia-boot:///a#b", "Fuchsia-Boot:///a", "#a:b", "a#b", ":///a", "1a://b",
        "fuchsia_boot:///a"};
    for (size_t i = 0; i < COUNT_OF(ours); i++)
        cr_assert(!bootpkg_url_is_foreign(bootpkg_text(ours[i])), "%s", ours[i]);
}

static bool is_among(int byte, const char *bytes)
{
    return byte && strchr(bytes, byte);
}

Test(url, each_part_takes_exactly_its_own_bytes)
{
#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"
    for (int byte = 0; byte < 256; byte++) {
        const uint8_t text[] = {'a', (uint8_t)byte, ':'};
        cr_assert(!bootpkg_check_name(span_of(text, 2)) == is_among(byte, LETTERS DIGITS "-_."),
                  "%d in a name", byte);
        cr_assert(bootpkg_url_is_foreign(span_of(text + 1, 2)) == is_among(byte, LETTERS),
                  "%d first in a scheme", byte);
        cr_assert(bootpkg_url_is_foreign(span_of(text, 3)) == is_among(byte, LETTERS DIGITS "+-.:"),
                  "%d later in a scheme", byte);
        cr_assert(bootpkg_url_allows_raw((uint8_t)byte) ==
                      (byte >= 0x21 && byte <= 0x7e && !is_among(byte, "\"#%<>`")),
                  "%d in a fragment", byte);
    }
}

Test(url, a_refusal_names_the_rule)
{
    const char *const cases[][2] = {
        {APP "?hash=0#a", "query"},
        {APP "/0#a", "no variant"},
        {"#%g0%9f%98%80", "two hex digits"},
        {"#/a", "start or end"},
        {"#.", "segment"},
        {layout("#a/%0256d", 0), "over 255"},
    };
    struct bootpkg_url url;
    struct bootpkg_span resource;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert_str_eq(outcome(bootpkg_text(cases[i][0]), &url, &resource), "invalid");
        ASSERT_MESSAGE(cases[i][1]);
    }
    cr_assert(!bootpkg_check_resource(bootpkg_text(layout("%0255d/%0255d", 0, 0))));
}
