#include "boot/index.h"
#include "test/unit/images.h"

static struct bootpkg_resolver *resolver;

static enum bootpkg_status open_index(const char *text)
{
    return open_blobs(NULL, 0, bootpkg_text(text), BOOTPKG_VERIFY_OPEN, &resolver, &error);
}

Test(index, one_bad_entry_refuses_the_whole)
{
#define MIXED "0123456789abcdef0123456789abcdef0123456789abcdef0123456789ABCDEF"
    static const char *const good[] = {"", "a/0=" MIXED, "b/0=" MIXED "\r\na/x=" MIXED "\n", "{}",
                                       " {\"a\":\"" MIXED "\"}\n"};
    static const char *const bad[][2] = {
        {"\n", "data/bootfs_packages: line 1"},
        {"a=" ROOT, "NAME/VARIANT"},
        {"a/0/0=" ROOT, "NAME/VARIANT"},
        {"A/0=" ROOT, "lower-case"},
        {"a/0:" ROOT, "'='"},
        {"a\nb/0=" ROOT, "'='"},
        {"a/0=" ROOT "0", "64 hex digits"},
        {"a/0=" ROOT "\r", "64 hex digits"},
        {"a/0=" ROOT "\n\n", "line 2"},
        {"{\"a\":1}", "pkg_map: entry 1"},
        {"{\"a\":\"" ROOT "0\"}", "64 hex digits"},
        {"{\"A\":\"" ROOT "\"}", "lower-case"},
        {"{\"a/\":\"" ROOT "\"}", "NAME/VARIANT"},
        {"{\"a\":\"" ROOT "\",}", "entry 2"},
        {"{} x", "JSON"},
    };
    for (size_t i = 0; i < COUNT_OF(good); i++)
        ASSERT_OK(open_index(good[i]));
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        ASSERT_STATUS(open_index(bad[i][0]), BOOTPKG_MALFORMED);
        ASSERT_MESSAGE(bad[i][1]);
    }
}

/* Each of `names` stands for the hash that spells its position. */
static const char *index_of(const char *const *names, enum index_form form)
{
    const char *text = "";
    for (int i = 0; names[i]; i++)
        text = form == INDEX_LINES
                   ? layout("%s%s/0=%064d\n", text, names[i], i)
                   : layout("%s%s\"%s\":\"%064d\"", text, i ? "," : "", names[i], i);
    return form == INDEX_LINES ? text : layout("{%s}", text);
}

static void expect_last_to_win(const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        struct bootpkg_package package;
        int last = i;
        for (int later = i; names[later]; later++)
            last = strcmp(names[later], names[i]) == 0 ? later : last;
        ASSERT_STATUS(bootpkg_resolve_package(resolver, NULL,
                                              bootpkg_text(layout("fuchsia-boot:///%s", names[i])),
                                              &package, &error),
                      BOOTPKG_BLOB_MISSING);
        ASSERT_MESSAGE(layout("%064d", last));
    }
}

Test(index, comes_in_any_order_and_the_last_of_a_name_wins)
{
    static const char *const cases[][12] = {
        {"b", "a"},
        {"a", "a", "a", "b"},
        {"abc", "a-b", "a", "ab", "a.", "a0", "b", "b-"},
        {"b", "a", "b", "a", "a", "b", "b", "a", "a", "b", "a"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (enum index_form form = INDEX_LINES; form <= INDEX_JSON; form++) {
            ASSERT_OK(open_index(index_of(cases[i], form)));
            expect_last_to_win(cases[i]);
        }
    }
}

Test(index, the_stated_workspace_holds_a_long_one_in_either_form)
{
    const char *names[301] = {0};
    for (int i = 0; i < 300; i++)
        names[i] = layout("%d", i);
    const struct file *images[] = {
        FILES({"blob/" ROOT, ""}, {"data/bootfs_packages", index_of(names, INDEX_LINES)},
              {"pkg_map", "{}"}),
        FILES({"blob/" ROOT, ""}, {"pkg_map", index_of(names, INDEX_JSON)}),
    };
    for (size_t i = 0; i < COUNT_OF(images); i++)
        ASSERT_OK(open_on(BOOTFS_STORE, bootfs_of(images[i]), (struct bootpkg_options){0},
                          &resolver, &error));
}

Test(index, each_form_has_its_path)
{
    cr_assert_str_eq(index_path(INDEX_LINES), "data/bootfs_packages");
    cr_assert_str_eq(index_path(INDEX_JSON), "pkg_map");
}
