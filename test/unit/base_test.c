#include "base/cmdline.h"
#include "base/sort.h"
#include "far/meta.h"
#include "test/unit/check.h"

Test(span, never_reads_past_its_end)
{
    struct bootpkg_span span = TEXT("\1\2\3\4\5"), slice;
    cr_assert(load32(span, 1) == 0x05040302 && load32(span, 2) == 0 && load64(span, 0) == 0);
    cr_assert(load8(span, UINT64_MAX) == 0);
    cr_assert(span_slice(span, 5, 0, &slice) && slice.data);
    cr_assert(!span_slice(span, 6, 0, &slice) && !span_slice(span, 1, UINT64_MAX, &slice) &&
              !slice.data);
}

Test(span, searches_agree_with_libc)
{
    char text[40], other[40];
    for (size_t size = 0; size < sizeof text; size++) {
        for (size_t at = 0; at <= size; at++) {
            /* '.' and '/' differ in the lowest bit, where a borrow could make a false match. */
            memset(text, '.', sizeof text);
            memset(other, '.', sizeof other);
            text[at] = '/';
            cr_assert(bootpkg_span_find(span_of(text, size), '/') == at);
            cr_assert(bootpkg_span_past_last(span_of(text, size), '/') == (at < size ? at + 1 : 0));
            cr_assert(bootpkg_span_common(span_of(text, size), span_of(other, size)) == at);
            cr_assert((bootpkg_span_compare(span_of(text, size), span_of(other, size)) > 0) ==
                      (memcmp(text, other, size) > 0));
        }
    }
}

Test(text, hash_digits_are_exactly_the_hex_digits)
{
    for (int byte = 0; byte < 256; byte++) {
        for (size_t at = 0; at < HASH_DIGITS; at += 7) {
            uint8_t text[HASH_DIGITS];
            memset(text, 'f', sizeof text);
            text[at] = (uint8_t)byte;
            cr_assert(bootpkg_is_blob_name(span_of(text, sizeof text)) ==
                      (byte && strchr("0123456789abcdef", byte)));
            cr_assert(bootpkg_is_hash_text(span_of(text, sizeof text)) ==
                      (byte && strchr("0123456789abcdefABCDEF", byte)));
        }
    }
}

Test(text, utf8_has_the_bounds_of_rfc_3629)
{
    const char *valid[] = {"\xc2\x80",         "\xe0\xa0\x80",     "\xed\x9f\xbf",
                           "\xf0\x90\x80\x80", "\xf4\x8f\xbf\xbf", "12345678\xc3\xa9"};
    const char *invalid[] = {"\xc1\xbf",         "\xe0\x9f\xbf",     "\xed\xa0\x80",
                             "\xf0\x8f\xbf\xbf", "\xf4\x90\x80\x80", "\xf5\x80\x80\x80",
                             "\xe2\x82",         "1234567\x80"};
    for (size_t i = 0; i < COUNT_OF(valid); i++)
        cr_assert(bootpkg_utf8_valid(bootpkg_text(valid[i])), "%zu", i);
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        cr_assert(!bootpkg_utf8_valid(bootpkg_text(invalid[i])), "%zu", i);
}

Test(text, formatting_escapes_and_cuts)
{
    char out[200], long_name[300];
    bootpkg_format(out, sizeof out, "%d %u %lx %zu %s %.*s", -5, 7u, 0xabcdef012ul, (size_t)0,
                   "a\n\x7f\xc2\x9b\xff\xc3\xa9", SPAN(TEXT("\0\u2028\u2029")));
    cr_assert_str_eq(
        out,
        "-5 7 abcdef012 0 a\\x0a\\x7f\\xc2\\x9b\\xff\xc3\xa9 \\x00\\xe2\\x80\\xa8\\xe2\\x80\\xa9");
    cr_assert(bootpkg_format(out, 4, "%sx", "ab\xc3\xa9") == 2);
    cr_assert(bootpkg_escape(out, sizeof out, TEXT("\t")) == 4);
    memset(long_name, 'n', sizeof long_name);
    cr_assert(bootpkg_format(out, sizeof out, "%.*s!", (int)sizeof long_name, long_name) == 164);
    cr_assert_str_eq(out + 159, "n...!");
}

Test(text, the_last_option_on_a_command_line_wins)
{
    ASSERT_TEXT(cmdline_value(TEXT("a=1 ba=2\0a=3\nb"), TEXT("a=")), "3");
    cr_assert(!cmdline_value(TEXT("ba=2"), TEXT("a=")).data);
}

static int compare_numbers(const void *context, uint32_t a, uint32_t b)
{
    (void)context;
    return (a > b) - (a < b);
}

Test(sort, sorts_permutations_of_every_small_size)
{
    uint32_t items[101];
    for (uint32_t count = 0; count < COUNT_OF(items); count++) {
        for (uint32_t i = 0; i < count; i++)
            items[i] = (i * 103 + 5) % count;
        bootpkg_sort(items, count, compare_numbers, NULL);
        for (uint32_t i = 0; i < count; i++)
            cr_assert(items[i] == i);
    }
}

Test(status, maps_to_upstreams_codes)
{
    static const int expected[][3] = {
        {BOOTPKG_OK, 0, 0},
        {BOOTPKG_BLOB_DAMAGED, 1, -42},
        {BOOTPKG_BLOB_MISSING, 1, -25},
        {BOOTPKG_MANIFEST_UNREADABLE, 2, -40},
        {BOOTPKG_URL_FORBIDDEN, 3, -10},
        {BOOTPKG_INVALID_CONTEXT, 3, -10},
        {BOOTPKG_MANIFEST_NOT_FOUND, 5, -25},
        {BOOTPKG_PACKAGE_NOT_FOUND, 6, -25},
        {BOOTPKG_OBSOLETE_MANIFEST, 9, -2},
        {BOOTPKG_CONFIG_VALUES_NOT_FOUND, 10, -25},
        {BOOTPKG_INVALID_ABI_REVISION, 12, -42},
        {BOOTPKG_PATH_TOO_LONG, 3, -50},
        {999, 1, -1},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        cr_assert((int)bootpkg_status_to_resolver_error(expected[i][0]) == expected[i][1]);
        cr_assert(bootpkg_status_to_zx(expected[i][0]) == expected[i][2]);
    }
    for (int status = 0; status <= BOOTPKG_ACCESS_DENIED; status++)
        cr_assert(bootpkg_status_name(status) && bootpkg_resolver_error_name(status));
    cr_assert_str_eq(bootpkg_status_name(BOOTPKG_BLOB_DAMAGED), "BLOB_DAMAGED");
}

Test(metadata, reads_any_spelling_of_meta_package)
{
    struct bootpkg_json_string name;
    ASSERT_OK(bootpkg_package_name(
        TEXT(" {\"version\" : \"1\",\n\"x\":[{}], \"name\":\"a\\u002db\"}\n"), &name, &error));
    ASSERT_TEXT(json_span(&name), "a-b");
    const char *bad[] = {"", "{\"name\":\"a\"}", "{\"version\":\"0\"}",
                         "{\"name\":\"A\",\"version\":\"0\"}", "{\"name\":\"a\",\"version\":0}"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ASSERT_STATUS(bootpkg_package_name(bootpkg_text(bad[i]), &name, &error), BOOTPKG_MALFORMED);
}
