/* Start from a good image, break one field, and expect one status. */
#include "boot/zbi.h"
#include "far/far.h"
#include "test/unit/check.h"
#include <stdlib.h>

struct breakage {
    size_t offset;
    uint32_t value;
    enum bootpkg_status status;
    const char *message;
};

static struct bootpkg_span broken(struct bootpkg_span good, size_t offset, uint32_t value)
{
    struct bootpkg_span copy = copy_of(good);
    memcpy((uint8_t *)copy.data + offset, &value, sizeof value);
    return copy;
}

Test(zbi, walks_items_and_checks_their_crcs)
{
    struct bootpkg_span bytes = fixture("small.zbi");
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item;
    ASSERT_OK(bootpkg_zbi_open(bytes, &zbi, &error));
    cr_assert(bootpkg_zbi_next(&zbi, &item) && item.type == BOOTPKG_ZBI_CMDLINE && item.has_crc &&
              bootpkg_zbi_crc_ok(&item));
    cr_assert(span_equal(item.payload, TEXT("a=b\0")));
    ((uint8_t *)item.payload.data)[0] ^= 1;
    cr_assert(!bootpkg_zbi_crc_ok(&item));
    cr_assert(bootpkg_zbi_next(&zbi, &item) && !item.has_crc && bootpkg_zbi_crc_ok(&item));
    cr_assert(bootpkg_zbi_next(&zbi, &item) && !item.compressed &&
              item.uncompressed_size == item.payload.size && bootpkg_zbi_crc_ok(&item));
    cr_assert_str_eq(bootpkg_zbi_type_name(item.type), "BOOTFS");
    cr_assert(!bootpkg_zbi_next(&zbi, &item) && !bootpkg_zbi_type_name(7));
}

Test(zbi, refuses_each_broken_field)
{
    static const struct breakage cases[] = {
        {0, 0, BOOTPKG_MALFORMED, "not a ZBI"},
        {4, 12, BOOTPKG_MALFORMED, "multiple of 8"},
        {4, 0xfffffff8, BOOTPKG_TRUNCATED, "truncated"},
        {4, 8, BOOTPKG_TRUNCATED, "offset 32"},
        {8, 0, BOOTPKG_MALFORMED, "container magic"},
        {12, 0, BOOTPKG_MALFORMED, "version"},
        {12, 0x30000, BOOTPKG_MALFORMED, "cannot have a CRC"},
        {36, 0xffffffff, BOOTPKG_TRUNCATED, "offset 32"},
        {44, 0x10000, BOOTPKG_MALFORMED, "without the CRC flag"},
        {56, 0, BOOTPKG_MALFORMED, "offset 32: wrong magic"},
    };
    struct bootpkg_zbi zbi;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_STATUS(
            bootpkg_zbi_open(broken(fixture("small.zbi"), cases[i].offset, cases[i].value), &zbi,
                             &error),
            cases[i].status);
        ASSERT_MESSAGE(cases[i].message);
        ASSERT_CLEARED(zbi);
    }
}

static enum bootpkg_status check_frames(struct bootpkg_span payload, uint32_t size)
{
    return bootpkg_zbi_check_frames(
        &(struct bootpkg_zbi_item){.payload = payload, .uncompressed_size = size}, &error);
}

Test(zbi, a_false_uncompressed_size_shows_in_the_frame_headers)
{
#define ZSTD "\x28\xb5\x2f\xfd"
    struct bootpkg_span raw = TEXT(ZSTD "\x20\x03\x19\0\0xyz");
    ASSERT_OK(check_frames(raw, 3));
    ASSERT_STATUS(check_frames(raw, 2), BOOTPKG_MALFORMED);
    ASSERT_STATUS(check_frames(raw, 4), BOOTPKG_MALFORMED);
    for (size_t size = 4; size < raw.size; size++)
        ASSERT_STATUS(check_frames(span_first(raw, size), 3), BOOTPKG_TRUNCATED);
    /* The frame agrees with the item on 2 GiB, but its one block holds 3 bytes. */
    ASSERT_STATUS(check_frames(TEXT(ZSTD "\xa0\0\0\0\x80\x19\0\0xyz"), 1u << 31),
                  BOOTPKG_MALFORMED);
    /* A run of 300 with a checksum, a skippable frame, and a frame that states no size. */
    ASSERT_OK(check_frames(
        TEXT(ZSTD "\x64\x2c\0\x63\x09\0xsum!\x50\x2a\x4d\x18\1\0\0\0x" ZSTD "\0\0\x19\0\0xyz"),
        303));
    ASSERT_STATUS(check_frames(TEXT(ZSTD "\x20\x03\x19\0\0xyzjunk"), 3), BOOTPKG_TRUNCATED);
    ASSERT_OK(check_frames(TEXT("\x04\x22\x4d\x18\x68\x40\x09\0\0\0\0\0\0\0"), 9));
    ASSERT_STATUS(check_frames(TEXT("\x04\x22\x4d\x18\x60\x40"), 1u << 30), BOOTPKG_MALFORMED);
    ASSERT_STATUS(check_frames(TEXT("\x1f\x8b\x08\0"), 1), BOOTPKG_UNSUPPORTED);
}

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

Test(index, one_bad_entry_refuses_the_whole)
{
#define ROOT "0123456789abcdef0123456789abcdef0123456789abcdef0123456789ABCDEF"
    static const char *const good[] = {"", "a/0=" ROOT, "b/0=" ROOT "\r\na/x=" ROOT "\n", "{}",
                                       " {\"a\":\"" ROOT "\"}\n"};
    static const char *const bad[] = {"\n",
                                      "a=" ROOT,
                                      "a/0/0=" ROOT,
                                      "A/0=" ROOT,
                                      "a/0=" ROOT "0",
                                      "a/0=" ROOT "\n\n",
                                      "{\"a\":1}",
                                      "{\"A\":\"" ROOT "\"}",
                                      "{\"a/\":\"" ROOT "\"}",
                                      "{\"a\":\"" ROOT "\",}",
                                      "{} x"};
    struct bootpkg_resolver *resolver;
    for (size_t i = 0; i < COUNT_OF(good) + COUNT_OF(bad); i++) {
        struct bootpkg_span text =
            bootpkg_text(i < COUNT_OF(good) ? good[i] : bad[i - COUNT_OF(good)]);
        size_t size = bootpkg_vmos_workspace_size(0, text);
        ASSERT_STATUS(bootpkg_vmos_open(FAKE_VMAR, NULL, 0, text, NULL, malloc(size), size,
                                        &resolver, &error),
                      i < COUNT_OF(good) ? BOOTPKG_OK : BOOTPKG_MALFORMED);
    }
}

static enum bootpkg_status open_zbi(struct bootpkg_span bytes)
{
    return bootpkg_zbi_open(bytes, &(struct bootpkg_zbi){0}, NULL);
}

static enum bootpkg_status open_far(struct bootpkg_span bytes)
{
    return bootpkg_far_open(bytes, &(struct bootpkg_far){0}, NULL);
}

static void cut_everywhere(struct bootpkg_span whole,
                           enum bootpkg_status (*open)(struct bootpkg_span))
{
    ASSERT_OK(open(whole));
    uint8_t *end = (uint8_t *)copy_of(whole).data + whole.size; /* the sanitizer guards it */
    for (size_t size = 0; size < whole.size; size++)
        if (open(span_of(memcpy(end - size, whole.data, size), size)) != BOOTPKG_TRUNCATED)
            cr_assert_fail("cut at %zu: %s", size, error.message);
}

Test(property, every_cut_of_a_zbi_a_bootfs_or_a_far_is_truncated)
{
    cut_everywhere(fixture("small.zbi"), open_zbi);
    cut_everywhere(fixture("meta.far"), open_far);
    cut_everywhere(span_after(fixture("small.zbi"), 136), open_bootfs);
}
