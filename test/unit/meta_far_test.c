/* Loading a package from its meta.far, and finding its subpackages. */
#include "test/unit/images.h"
#include <stdlib.h>

static struct bootpkg_resolver *resolver;
static struct bootpkg_package package;

/* The meta.far is the only blob, and is taken on trust. */
static enum bootpkg_status load(struct bootpkg_span meta_far)
{
    struct bootpkg_blob blob = {.bytes = meta_far};
    ASSERT_OK(open_blobs(&blob, 1, NO_SPAN, BOOTPKG_VERIFY_NONE, &resolver, &error));
    return bootpkg_package_open(resolver, &blob.root, &package, &error);
}

Test(meta_far, a_refusal_names_its_cause)
{
    struct bootpkg_span good = far_of(FILES({"meta/contents", "a=" ROOT}));
    const struct {
        struct bootpkg_span bytes;
        enum bootpkg_status status;
        const char *message;
    } cases[] = {
        {span_first(good, good.size - 1), BOOTPKG_TRUNCATED, "'meta/contents' is truncated"},
        {span_of(good.data, UINT32_MAX), BOOTPKG_OK, ""},
        {span_of(good.data, 1ull << 32), BOOTPKG_OVER_LIMIT, "4 GiB"},
        {far_of(FILES({"meta/contents", "a=" ROOT "\na=" ROOT})), BOOTPKG_MALFORMED,
         "'a' is repeated"},
        {far_of(FILES({"meta/a", ""}, {"meta/a/b", ""}, {"meta/contents", ""})), BOOTPKG_MALFORMED,
         "'meta/a' is repeated, or is both"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_STATUS(load(cases[i].bytes), cases[i].status);
        ASSERT_MESSAGE(cases[i].message);
    }
}

Test(meta_far, a_directory_does_not_reach_into_the_next)
{
    struct bootpkg_node directory, file;
    ASSERT_OK(load(far_of(FILES({"meta/contents", "a/x=" ROOT "\nb/y=" ROOT}))));
    ASSERT_OK(bootpkg_lookup(&package.root, TEXT("a"), 0, &directory, &error));
    ASSERT_STATUS(bootpkg_lookup(&directory, TEXT("y"), 0, &file, &error), BOOTPKG_NOT_FOUND);
}

Test(meta_far, a_second_search_of_a_subpackage_list_agrees_with_the_first)
{
#define MEMBER(name, digit) \
    "\"" name "\":\"" digit "123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef\""
    static const struct {
        const char *members, *more;
        const char *message; /* of the search for "b" */
    } cases[] = {
        {MEMBER("a", "1") "," MEMBER("b", "2") "," MEMBER("b", "3"), "", "blob 3"},
        {MEMBER("b", "1") "," MEMBER("b", "2") "," MEMBER("b", "3"), "", "blob 3"},
        {MEMBER("c", "1") "," MEMBER("d", "2") "," MEMBER("b", "3"), "", "blob 3"},
        {MEMBER("a", "1") ", " MEMBER("b", "2"), "", "blob 2"},
        {MEMBER("a", "1"), ",\"a0\":{" MEMBER("a", "2") "," MEMBER("b", "3") "}", "no subpackage"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *list =
            layout("{\"version\":\"1\",\"subpackages\":{%s}%s}", cases[i].members, cases[i].more);
        ASSERT_OK(
            load(far_of(FILES({"meta/contents", ""}, {"meta/fuchsia.pkg/subpackages", list}))));
        for (int search = 0; search < 2; search++) {
            struct bootpkg_package found;
            cr_assert(bootpkg_resolve_package(resolver, &package, TEXT("b"), &found, &error) !=
                      BOOTPKG_OK);
            ASSERT_MESSAGE(cases[i].message);
        }
    }
}

/* Neighbouring slots share what is remembered of them. */
Test(meta_far, each_unsorted_package_keeps_its_own_order_in_the_stated_room)
{
    enum {
        PACKAGES = 20,
        LINES = 3
    };
    struct bootpkg_blob blobs[PACKAGES];
    struct bootpkg_resolver *opened;
    for (int i = 0; i < PACKAGES; i++)
        blobs[i] = blob_of(far_of(
            FILES({"meta/contents", layout("c%0*d=" ROOT "\nb=" ROOT "\na=" ROOT, i + 1, 0)})));
    size_t size = bootpkg_blobs_workspace_size(PACKAGES, NO_SPAN) - SPARE_WORKSPACE +
                  (size_t)PACKAGES * (8 + 4 * LINES);
    ASSERT_OK(
        bootpkg_blobs_open(blobs, PACKAGES, NO_SPAN, NULL, malloc(size), size, &opened, &error));
    for (int turn = 0; turn < 2 * PACKAGES; turn++) {
        struct bootpkg_package each;
        struct bootpkg_listing listing;
        struct bootpkg_entry a, b, c;
        ASSERT_OK(bootpkg_package_open(opened, &blobs[turn % PACKAGES].root, &each, &error));
        bootpkg_list(&each.root, &listing);
        cr_assert(bootpkg_list_next(&listing, &a) && bootpkg_list_next(&listing, &b) &&
                  bootpkg_list_next(&listing, &c));
        ASSERT_TEXT(a.name, "a");
        ASSERT_TEXT(b.name, "b");
        ASSERT_TEXT(c.name, layout("c%0*d", turn % PACKAGES + 1, 0));
    }
    cr_assert(bootpkg_get_counts(opened).packages_decoded == PACKAGES);
}
