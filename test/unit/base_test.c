#include "base/sort.h"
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

Test(span, a_load_that_would_overrun_gives_0)
{
    static const uint8_t ones[24] = "\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1\1";
    for (size_t size = 0; size < 12; size++) {
        for (size_t at = 0; at < 12; at++) {
            struct bootpkg_span span = span_of(ones, size);
            cr_assert(load8(span, at) == (at + 1 <= size ? 1 : 0));
            cr_assert(load16(span, at) == (at + 2 <= size ? 0x0101 : 0));
            cr_assert(load32(span, at) == (at + 4 <= size ? 0x01010101 : 0));
            cr_assert(load64(span, at) == (at + 8 <= size ? 0x0101010101010101 : 0));
        }
    }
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

static size_t comparisons;

static int compare_numbers(const void *context, uint32_t a, uint32_t b)
{
    (void)context;
    comparisons++;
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

Test(sort, takes_one_pass_over_what_is_in_order)
{
    uint32_t items[] = {1, 2, 2, 3, 5, 8};
    bootpkg_sort(items, COUNT_OF(items), compare_numbers, NULL);
    cr_assert(comparisons == COUNT_OF(items) - 1);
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
        {BOOTPKG_BLOB_NEEDED, 1, -22},
        {BOOTPKG_BLOB_NEEDED + 1, 1, -1},
        {999, 1, -1},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        cr_assert((int)bootpkg_status_to_resolver_error(expected[i][0]) == expected[i][1]);
        cr_assert(bootpkg_status_to_zx(expected[i][0]) == expected[i][2]);
    }
    for (int status = 0; status <= BOOTPKG_BLOB_NEEDED; status++)
        cr_assert(bootpkg_status_name(status) && bootpkg_resolver_error_name(status));
    cr_assert_str_eq(bootpkg_status_name(BOOTPKG_BLOB_DAMAGED), "BLOB_DAMAGED");
}
