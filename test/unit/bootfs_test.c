#include "test/unit/images.h"
#include <stdlib.h>

static struct bootpkg_resolver *resolver;

static enum bootpkg_status open_bootfs(struct bootpkg_span bootfs)
{
    static uint64_t workspace[1024];
    enum bootpkg_status status =
        bootpkg_open(bootfs, NULL, workspace,
                     min_size(bootpkg_workspace_size(bootfs), sizeof workspace), &resolver, &error);
    cr_assert((status == BOOTPKG_OK) == (resolver != NULL));
    return status;
}

Test(bootfs, refuses_each_broken_field)
{
    /* The first entries are bin/app at 16, bin/x at 36 and binary/x at 56. */
    static const struct breakage cases[] = {
        {0, 0, BOOTPKG_MALFORMED, "not a BOOTFS"},
        {4, 0xffffffff, BOOTPKG_TRUNCATED, "directory"},
        {4, 19, BOOTPKG_TRUNCATED, "overruns"},
        {4, 24, BOOTPKG_TRUNCATED, "offset 36"},
        {16, 0, BOOTPKG_TRUNCATED, "overruns"},
        {16, 1, BOOTPKG_MALFORMED, "empty"},
        {16, 7, BOOTPKG_MALFORMED, "NUL"},
        {16, 257, BOOTPKG_MALFORMED, "255"},
        {20, 0xffffffff, BOOTPKG_TRUNCATED, "'bin/app' is truncated"},
        {20, 23999, BOOTPKG_MALFORMED, "overlaps another"},
        {44, 8192, BOOTPKG_MALFORMED, "overlaps another"},
        {24, 4097, BOOTPKG_MALFORMED, "page boundary"},
        {24, 0, BOOTPKG_MALFORMED, "overlaps the directory"},
        {24, 0xfffff000, BOOTPKG_TRUNCATED, "truncated"},
        {28, 0x2f62622f, BOOTPKG_MALFORMED, "start or end"},
        {28, 0x2f2e2f62, BOOTPKG_MALFORMED, "segment"},
        {28, 0x2f620062, BOOTPKG_MALFORMED, "NUL"},
        {28, 0x2f62ff62, BOOTPKG_MALFORMED, "UTF-8"},
        {31, 0x792f782f, BOOTPKG_MALFORMED, "'bin/x' is repeated, or is both"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_STATUS(open_bootfs(broken(fixture("small.bootfs"), cases[i].offset, cases[i].value)),
                      cases[i].status);
        ASSERT_MESSAGE(cases[i].message);
    }
}

Test(bootfs, every_cut_is_truncated)
{
    cut_everywhere(span_after(fixture("small.zbi"), 136), open_bootfs);
    ASSERT_STATUS(open_bootfs(TEXT("BOOM")), BOOTPKG_MALFORMED);
}

Test(bootfs, checks_a_name_however_like_a_blobs_it_is)
{
    const char *const cases[][2] = {
        {layout("%0256d", 0), "over 255"},
        {"blob/" ROOT "/..", "segment"},
        {"/lob/" ROOT, "start or end"},
        {"blob\xff" ROOT, "UTF-8"},
        {layout("blob/%063d/", 0), "start or end"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_STATUS(open_bootfs(bootfs_of(FILES({cases[i][0], "x"}))), BOOTPKG_MALFORMED);
        ASSERT_MESSAGE(cases[i][1]);
    }
    ASSERT_OK(open_bootfs(bootfs_of(FILES({layout("%0255d", 0), "x"}))));
}

/* As upstream's `zbi` orders them. */
static const char *const ascending[] = {"a/x",         "a-b",         "a-b-c",      "b",
                                        "long/name/x", "long/name-b", "longer-name"};

Test(bootfs, orders_names_segment_by_segment)
{
    for (size_t i = 0; i < COUNT_OF(ascending); i++) {
        for (size_t j = 0; j < COUNT_OF(ascending); j++) {
            int order = bootpkg_bootfs_compare(copy_of(bootpkg_text(ascending[i])),
                                               copy_of(bootpkg_text(ascending[j])));
            cr_assert((order < 0) == (i < j) && (order > 0) == (i > j), "%zu, %zu", i, j);
        }
    }
}

Test(bootfs, takes_two_names_in_either_order_unless_they_clash)
{
    for (size_t i = 0; i < COUNT_OF(ascending); i++) {
        const char *first = ascending[i];
        for (size_t j = 0; j < COUNT_OF(ascending); j++) {
            ASSERT_STATUS(open_bootfs(bootfs_of(FILES({first, "1"}, {ascending[j], "2"}))),
                          i == j ? BOOTPKG_MALFORMED : BOOTPKG_OK);
            if (i == j)
                continue;
            struct bootpkg_node boot = boot_of(resolver);
            struct bootpkg_span bytes;
            ASSERT_OK(read_path(&boot, first, &bytes));
            ASSERT_TEXT(bytes, "1");
        }
        ASSERT_STATUS(open_bootfs(bootfs_of(FILES({first, "1"}, {layout("%s/y", first), "2"}))),
                      BOOTPKG_MALFORMED);
    }
}

Test(bootfs, bodies_of_one_size_cannot_partly_overlap)
{
    const char *two_pages = layout("%08192d", 0);
    struct bootpkg_span image = bootfs_of(FILES({"a", two_pages}, {"b", two_pages}));
    const size_t second_offset_at = 40;
    ASSERT_OK(open_bootfs(broken(image, second_offset_at, 4096)));
    ASSERT_STATUS(open_bootfs(broken(image, second_offset_at, 8192)), BOOTPKG_MALFORMED);
}

Test(bootfs, a_body_may_start_where_the_directory_ends)
{
    struct file files[256] = {{.body = "x"}}; /* the header and 255 entries fill a page */
    for (int i = 0; i < 255; i++)
        files[i].name = layout("%03d", i);
    ASSERT_OK(open_bootfs(bootfs_of(files)));
}

Test(bootfs, is_under_4_gib_and_has_up_to_2_to_the_20_entries)
{
    const uint8_t *small = fixture("small.bootfs").data;
    ASSERT_OK(open_bootfs(span_of(small, UINT32_MAX)));
    ASSERT_STATUS(open_bootfs(span_of(small, 1ull << 32)), BOOTPKG_OVER_LIMIT);

    /* Entries are counted before they are checked, or room is found for them. */
    const uint32_t most = 1 << 20;
    uint32_t(*rows)[4] = calloc(most + 2, sizeof *rows);
    for (uint32_t i = 0; i < most + 2; i++)
        rows[i][0] = i ? 2 : BOOTFS_MAGIC;
    for (uint32_t count = most; count <= most + 1; count++) {
        static uint64_t workspace[512];
        rows[0][1] = 16 * count;
        ASSERT_STATUS(bootpkg_open(span_of(rows, 16 + 16 * count), NULL, workspace,
                                   sizeof workspace, &resolver, &error),
                      count == most ? BOOTPKG_NO_WORKSPACE : BOOTPKG_OVER_LIMIT);
    }
    free(rows);
}
