#include "far/far.h"
#include "test/unit/images.h"

static struct bootpkg_far far;

static enum bootpkg_status open_far(struct bootpkg_span bytes)
{
    return bootpkg_far_open(bytes, &far, &error);
}

Test(far, every_cut_is_truncated)
{
    cut_everywhere(fixture("meta.far"), open_far);
}

Test(far, names_must_strictly_ascend)
{
    static const char *const bad[][2] = {{"a", "a"}, {"b", "a"}, {"ab", "a"}, {"a/b", "a.b"}};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        ASSERT_STATUS(open_far(far_of(FILES({bad[i][0], "x"}, {bad[i][1], "y"}))),
                      BOOTPKG_MALFORMED);
        ASSERT_MESSAGE("repeated or out of order");
    }
    ASSERT_OK(open_far(far_of(FILES({"a", "x"}, {"a.b", "y"}, {"a/b", "z"}))));
    ASSERT_TEXT(bootpkg_far_find(&far, TEXT("a/b")), "z");
}

Test(far, an_empty_archive_holds_no_file)
{
    ASSERT_OK(open_far(far_of(FILES({0}))));
    cr_assert(!bootpkg_far_find(&far, TEXT("")).data);
}

/* An archive of empty chunks. `types` holds eight bytes for each. */
static enum bootpkg_status open_chunks(const char *types)
{
    size_t count = strlen(types) / 8;
    uint64_t words[256] = {load64(FAR_MAGIC, 0), 24 * count};
    for (size_t i = 0; i < count; i++) {
        words[2 + 3 * i] = load64(bootpkg_text(types), 8 * i);
        words[3 + 3 * i] = 16 + 24 * count;
    }
    return open_far(copy_of(span_of(words, sizeof words)));
}

Test(far, takes_up_to_64_chunks_whose_types_strictly_ascend)
{
    ASSERT_STATUS(open_chunks("DIRNAMESDIR-----"), BOOTPKG_MALFORMED);
    ASSERT_STATUS(open_chunks("DIR-----DIR-----DIRNAMES"), BOOTPKG_MALFORMED);
    const char *types = "DIR-----DIRNAMES";
    for (int count = 3; count <= 65; count++) {
        types = layout("%sX%07d", types, count);
        ASSERT_STATUS(open_chunks(types), count <= 64 ? BOOTPKG_OK : BOOTPKG_OVER_LIMIT);
    }
}

Test(far, names_may_overlap_to_16_times_the_archives_size)
{
    /* One page. Its 32 names are ever longer starts of the last, and have 65536 bytes in all. */
    struct file files[33] = {[31].name = layout("%02100d", 0)};
    for (size_t i = 0; i < 31; i++)
        files[i].name = "";
    struct bootpkg_span bytes = far_of(files);
    for (uint32_t i = 0; i < 32; i++)
        bytes = broken(bytes, 68 + 32 * i, i < 31 ? 2032 + i : 2079);
    ASSERT_OK(open_far(bytes));
    ASSERT_STATUS(open_far(broken(bytes, 68 + 32 * 31, 2079 + 16)), BOOTPKG_MALFORMED);
    ASSERT_MESSAGE("overlap");
}
