#include "far/meta.h"
#include "test/unit/check.h"

Test(json, decodes_strings_as_far_as_ascii)
{
    static const char *const cases[][2] = {
        {"\" \"", " "},          {"\"\\u007f\"", "\x7f"}, {"\"\\u0080\"", "\xff"},
        {"\"\\u0161\"", "\xff"}, {"\"\x1f\"", NULL},      {"\"\\u00g0\"", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bootpkg_json json = {.rest = bootpkg_text(cases[i][0])};
        struct bootpkg_json_string string;
        bootpkg_json_string(&json, &string);
        cr_assert(bootpkg_json_finish(&json) == (cases[i][1] != NULL), "%s", cases[i][0]);
        if (cases[i][1])
            ASSERT_TEXT(json_span(&string), cases[i][1]);
    }
}

Test(json, nests_64_deep_and_no_more)
{
    for (size_t depth = 64; depth <= 65; depth++) {
        char text[2 * 65];
        memset(text, '[', depth);
        memset(text + depth, ']', depth);
        struct bootpkg_json json = {.rest = span_of(text, 2 * depth)};
        bootpkg_json_skip(&json);
        cr_assert(bootpkg_json_finish(&json) == (depth == 64));
    }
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
