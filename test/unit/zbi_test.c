#include "boot/zbi.h"
#include "test/unit/images.h"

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

Test(zbi, only_a_storage_item_can_be_compressed)
{
    static const struct {
        const char *type;
        bool is_storage, is_kernel;
    } cases[] = {
        {"BFSB", true, false},  {"RDSK", true, false},  {"KSTR", true, false},
        {"BFSF", false, false}, {"CMDL", false, false}, {"KRNL", false, true},
        {"KRN8", false, true},
    };
    struct bootpkg_span flagged = broken(broken(fixture("small.zbi"), 40, 99), 44, 0x30001);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bootpkg_zbi zbi;
        struct bootpkg_zbi_item item;
        ASSERT_OK(bootpkg_zbi_open(broken(flagged, 32, load32(bootpkg_text(cases[i].type), 0)),
                                   &zbi, &error));
        cr_assert(bootpkg_zbi_next(&zbi, &item) && item.compressed == cases[i].is_storage &&
                      item.uncompressed_size == (cases[i].is_storage ? 99 : 4) &&
                      zbi_is_kernel(item.type) == cases[i].is_kernel,
                  "%s", cases[i].type);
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

Test(zbi, a_frame_that_states_no_size_is_bounded_by_its_blocks)
{
    struct bootpkg_span raw = TEXT(ZSTD "\0\0\x19\0\0xyz"), packed = TEXT(ZSTD "\0\0\x1d\0\0xyz");
    ASSERT_STATUS(check_frames(raw, 4), BOOTPKG_MALFORMED);
    ASSERT_OK(check_frames(packed, 128 << 10));
    ASSERT_STATUS(check_frames(packed, (128 << 10) + 1), BOOTPKG_MALFORMED);
    ASSERT_STATUS(check_frames(TEXT(ZSTD "\0\0\x19\0\0xyzJUNK\0\0\x19\0\0xyz"), 6),
                  BOOTPKG_TRUNCATED);
}

static enum bootpkg_status open_zbi(struct bootpkg_span bytes)
{
    return bootpkg_zbi_open(bytes, &(struct bootpkg_zbi){0}, NULL);
}

Test(zbi, every_cut_is_truncated)
{
    cut_everywhere(fixture("small.zbi"), open_zbi);
    ASSERT_STATUS(open_zbi(TEXT("BOOM")), BOOTPKG_MALFORMED);
}
