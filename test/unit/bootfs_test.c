#include "test/unit/images.h"

static enum bootpkg_status open_bootfs(struct bootpkg_span bootfs)
{
    static uint64_t workspace[1024];
    struct bootpkg_resolver *resolver;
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
    ASSERT_STATUS(open_bootfs(span_of(fixture("small.bootfs").data, 1ull << 32)),
                  BOOTPKG_OVER_LIMIT);
}

Test(bootfs, every_cut_is_truncated)
{
    cut_everywhere(span_after(fixture("small.zbi"), 136), open_bootfs);
}
