#include "base/cmdline.h"
#include "base/edits.h"
#include "test/unit/check.h"
#include <stdlib.h>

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

Test(text, a_hash_has_64_digits)
{
    for (int digits = 63; digits <= 65; digits++)
        cr_assert(bootpkg_is_hash_text(bootpkg_text(layout("%0*d", digits, 0))) == (digits == 64));
}

Test(text, hex_values_agree_with_libc)
{
    for (int byte = 0; byte < 256; byte++) {
        char text[2] = {(char)byte}, *end;
        long value = strtol(text, &end, 16);
        cr_assert(hex_value((uint8_t)byte) == (end == text ? -1 : value), "%d", byte);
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
    bootpkg_format(out, sizeof out, "%d %d %s", 0, 5, "\xc2\x9f\xc2\xa0");
    cr_assert_str_eq(out, "0 5 \\xc2\\x9f\xc2\xa0");
    cr_assert(bootpkg_escape(out, sizeof out, TEXT("\t")) == 4);
    memset(long_name, 'n', sizeof long_name);
    cr_assert(bootpkg_format(out, sizeof out, "%.*s!", (int)sizeof long_name, long_name) == 164);
    cr_assert_str_eq(out + 159, "n...!");
}

Test(text, the_last_option_on_a_command_line_wins)
{
    ASSERT_TEXT(cmdline_value(TEXT("a=1 ba=2\0a=3\nb"), TEXT("a=")), "3");
    ASSERT_TEXT(cmdline_value(TEXT("b=1 a=! c=3"), TEXT("a=")), "!");
    cr_assert(!cmdline_value(TEXT("ba=2"), TEXT("a=")).data);
}

Test(text, case_is_no_edit_and_a_swap_is_one)
{
    static const struct {
        const char *a, *b;
        size_t edits;
    } cases[] = {
        {"", "", 0},     {"", "abc", 3},           {"AZ", "az", 0},     {"@[", "`{", 2},
        {"ab", "ba", 1}, {"ab", "bc", 2},          {"xaby", "xbay", 1}, {"a", "bab", 2},
        {"ab", "cd", 2}, {"kitten", "sitting", 3},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bootpkg_span a = copy_of(bootpkg_text(cases[i].a)),
                            b = copy_of(bootpkg_text(cases[i].b));
        cr_assert(edit_distance(a, b) == cases[i].edits && edit_distance(b, a) == cases[i].edits,
                  "case %zu", i);
    }
}
