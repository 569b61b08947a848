/* Verifying in parts. The roots in the images are Python's. */
#include "test/unit/images.h"
#include <stdlib.h>

#define LARGE "fuchsia-boot:///large"
#define MIB (1ull << 20)
#define SLICE (MIB / 8)

static struct bootpkg_resolver *resolver;

/* A new resolver each time, on bytes that are read only once. */
static void reopen_large(enum bootpkg_verify verify)
{
    static struct bootpkg_span image;
    image = image.data ? image : fixture("large.bootfs");
    struct bootpkg_options options = {.verify = verify, .backends = bootpkg_cpu_backends()};
    ASSERT_OK(open_on(BOOTFS_STORE, image, options, &resolver, &error));
}

static struct bootpkg_verifier *verifier_of(const struct bootpkg_node *scope)
{
    struct bootpkg_verifier *verifier;
    size_t size = bootpkg_verifier_workspace_size(resolver, scope);
    cr_assert(size < 48 << 10);
    ASSERT_OK(bootpkg_verifier_open(resolver, scope, malloc(size), size, &verifier, &error));
    return verifier;
}

static struct bootpkg_node node_at(struct bootpkg_node root, const char *path)
{
    ASSERT_OK(bootpkg_lookup(&root, bootpkg_text(path), 0, &root, &error));
    return root;
}

static uint64_t bytes_hashed(void)
{
    return bootpkg_get_counts(resolver).bytes_hashed;
}

TEST_ON_BOTH_STORES(verifier, steps_are_bounded_and_nothing_is_hashed_twice)
{
    resolver = open_fixture(store, "large.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_verifier *verifier = verifier_of(NULL);
    uint64_t left = bootpkg_verifier_step(verifier, 0);
    cr_assert(left > 9 * MIB && bytes_hashed() == 0);
    while (left) {
        uint64_t before = bytes_hashed(), was_left = left;
        left = bootpkg_verifier_step(verifier, 1);
        cr_assert(left < was_left && bytes_hashed() - before <= SLICE);
    }
    uint64_t all = bytes_hashed();
    struct bootpkg_span bytes;
    ASSERT_OK(bootpkg_verifier_finish(verifier, &error));
    struct bootpkg_package large = package_at(resolver, LARGE);
    ASSERT_OK(read_path(&large.root, "b/three", &bytes));
    cr_assert(bytes_hashed() == all && bootpkg_get_counts(resolver).blobs_hashed == 6);
    cr_assert(bootpkg_verifier_step(verifier_of(NULL), 0) == 0);
}

static void count_watched(void *total, struct bootpkg_span bytes)
{
    cr_assert(bytes.size <= 2 * MIB);
    for (size_t at = 0; at < bytes.size; at += 4096)
        *(uint64_t *)total += 1 + bytes.data[at];
}

Test(verifier, any_budget_gives_the_roots_and_shows_each_byte_once)
{
    const uint64_t budgets[] = {SLICE + 1, 3 * SLICE, 2 * MIB - 1, 2 * MIB, 3 * MIB, UINT64_MAX};
    for (size_t i = 0; i < COUNT_OF(budgets); i++) {
        reopen_large(BOOTPKG_VERIFY_META);
        struct bootpkg_node root = package_at(resolver, LARGE).root;
        struct bootpkg_verifier *verifier = verifier_of(&root);
        uint64_t watched = 0, expected = 0;
        bootpkg_verifier_watch(verifier, count_watched, &watched);
        for (uint64_t left = 1; left;) {
            uint64_t before = bytes_hashed();
            left = bootpkg_verifier_step(verifier, budgets[i]);
            cr_assert(bytes_hashed() - before <= min_size(budgets[i], 10 * MIB) + SLICE);
        }
        uint64_t all = bytes_hashed();
        ASSERT_OK(bootpkg_verifier_finish(verifier, &error));
        cr_assert(bytes_hashed() == all);

        const char *const paths[] = {"a/one", "a/two", "b/three", "b/small"};
        for (size_t j = 0; j < COUNT_OF(paths); j++) {
            struct bootpkg_span bytes;
            ASSERT_OK(read_path(&root, paths[j], &bytes));
            for (; bytes.size; bytes = span_after(bytes, MIB))
                count_watched(&expected, span_first(bytes, MIB));
        }
        cr_assert(watched == expected, "budget %zu", i);
    }
}

Test(verifier, steps_share_a_blob_of_any_size)
{
    const size_t sizes[] = {0, SLICE, SLICE + 1, 2 * SLICE, 5 * SLICE - 8191, 2 * MIB + SLICE + 1};
    struct bootpkg_span large = fixture("large.bootfs");
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct bootpkg_blob blob = blob_of(span_first(large, sizes[i]));
        ASSERT_OK(
            bootpkg_blobs_open(&blob, 1, NO_SPAN, NULL, malloc(4096), 4096, &resolver, &error));
        struct bootpkg_verifier *verifier = verifier_of(NULL);
        size_t steps = 1;
        while (bootpkg_verifier_step(verifier, SLICE))
            steps++;
        ASSERT_OK(bootpkg_verifier_finish(verifier, &error));
        cr_assert(steps == (sizes[i] + SLICE - 1) / SLICE + !sizes[i], "case %zu", i);
        cr_assert(bytes_hashed() == sizes[i] && bootpkg_get_counts(resolver).blobs_hashed == 1);
    }
}

Test(verifier, a_scope_covers_just_its_blobs_each_once)
{
    const struct {
        const char *url, *path;
        uint64_t bytes;
    } cases[] = {
        {LARGE, "a", 4 * MIB + 1},
        {LARGE, "b/three", 5 * MIB},
        {LARGE, ".", 9 * MIB + 9001},
        {LARGE, "meta/contents", 0},
        {NULL, "bin", 2 * MIB + 1},
        {NULL, "bin/plain", 0},
        {"fuchsia-boot:///many", ".", 5 * MIB},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        reopen_large(BOOTPKG_VERIFY_META);
        struct bootpkg_node scope =
            node_at(cases[i].url ? package_at(resolver, cases[i].url).root : boot_of(resolver),
                    cases[i].path);
        uint64_t before = bytes_hashed();
        ASSERT_OK(bootpkg_verifier_finish(verifier_of(&scope), &error));
        cr_assert(bytes_hashed() - before == cases[i].bytes, "case %zu", i);
    }
}

Test(verifier, damage_in_any_chunk_is_found_whatever_the_policy)
{
    for (size_t offset = 0; offset < 5 * MIB; offset += 2 * MIB + 7) {
        resolver = open_fixture(BOOTFS_STORE, "large.bootfs", BOOTPKG_VERIFY_NONE);
        struct bootpkg_node root = package_at(resolver, LARGE).root;
        struct bootpkg_span bytes;
        ASSERT_OK(read_path(&root, "b/three", &bytes));
        ((uint8_t *)bytes.data)[offset] ^= 1;
        struct bootpkg_verifier *verifier = verifier_of(&root);
        while (bootpkg_verifier_step(verifier, MIB))
            continue;
        ASSERT_STATUS(read_path(&root, "b/three", &bytes), BOOTPKG_BLOB_DAMAGED);
        ASSERT_OK(read_path(&root, "a/two", &bytes));
        ASSERT_STATUS(bootpkg_verifier_finish(verifier, &error), BOOTPKG_BLOB_DAMAGED);
    }
}

Test(verifier, a_package_in_hand_is_refused_once_its_meta_far_fails)
{
    resolver = open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_NONE);
    struct bootpkg_package package = package_at(resolver, "fuchsia-boot:///damaged-meta"), child;
    struct bootpkg_packages subpackages;
    struct bootpkg_node file;
    struct bootpkg_span bytes;
    ASSERT_OK(bootpkg_lookup(&package.root, TEXT("meta/c.cm"), 0, &file, &error));
    struct bootpkg_node hash_file = node_at(package.root, "meta");
    struct bootpkg_listing listing;
    bootpkg_list(&package.root, &listing);
    ASSERT_STATUS(bootpkg_verifier_finish(verifier_of(&package.root), &error),
                  BOOTPKG_BLOB_DAMAGED);

    cr_assert(!bootpkg_list_next(&listing, &(struct bootpkg_entry){0}));
    ASSERT_STATUS(bootpkg_read(&hash_file, &bytes, &error), BOOTPKG_BLOB_DAMAGED);
    ASSERT_STATUS(bootpkg_read(&file, &bytes, &error), BOOTPKG_BLOB_DAMAGED);
    ASSERT_STATUS(bootpkg_lookup(&package.root, TEXT("any"), 0, &file, &error),
                  BOOTPKG_BLOB_DAMAGED);
    ASSERT_STATUS(bootpkg_list_subpackages(&package, &subpackages, &error), BOOTPKG_BLOB_DAMAGED);
    ASSERT_STATUS(bootpkg_resolve_package(resolver, &package, TEXT("any"), &child, &error),
                  BOOTPKG_BLOB_DAMAGED);
}

Test(verifier, a_reader_may_overtake_it_in_the_middle_of_a_blob)
{
    resolver = open_fixture(BOOTFS_STORE, "large.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_node file = node_at(package_at(resolver, LARGE).root, "b/three");
    struct bootpkg_verifier *verifier = verifier_of(&file);
    struct bootpkg_span bytes;
    cr_assert(bootpkg_verifier_step(verifier, 1) == 5 * MIB - SLICE);
    ASSERT_OK(bootpkg_read(&file, &bytes, &error));
    uint64_t before = bytes_hashed();
    ASSERT_OK(bootpkg_verifier_finish(verifier, &error));
    cr_assert(bytes_hashed() == before);
}

TEST_ON_BOTH_STORES(verifier, walks_odd_packages_and_names_a_missing_blob)
{
    resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_node root = package_at(resolver, "fuchsia-boot:///unsorted").root;
    ASSERT_OK(bootpkg_verifier_finish(verifier_of(&root), &error));
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 1 + 11);
    ASSERT_STATUS(bootpkg_verifier_finish(verifier_of(NULL), &error), BOOTPKG_BLOB_DAMAGED);

    resolver = open_fixture(store, "libs.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_node asan = node_at(package_at(resolver, LIBS).root, "lib/asan");
    ASSERT_STATUS(bootpkg_verifier_finish(verifier_of(&asan), &error), BOOTPKG_BLOB_DAMAGED);
    struct bootpkg_blob meta_far = {bootpkg_merkle_root(fixture("meta.far"), 0),
                                    fixture("meta.far")};
    struct bootpkg_package leaf;
    ASSERT_OK(
        bootpkg_blobs_open(&meta_far, 1, NO_SPAN, NULL, malloc(4096), 4096, &resolver, &error));
    ASSERT_OK(bootpkg_package_open(resolver, &meta_far.root, &leaf, &error));
    ASSERT_STATUS(bootpkg_verifier_finish(verifier_of(&leaf.root), &error), BOOTPKG_BLOB_MISSING);
    ASSERT_MESSAGE("bin/leaf: blob ");
}

Test(verifier, a_directory_of_boot_covers_every_file)
{
    resolver = open_fixture(BOOTFS_STORE, "small.bootfs", BOOTPKG_VERIFY_NONE);
    struct bootpkg_node blobs = node_at(boot_of(resolver), "blob");
    ASSERT_OK(bootpkg_verifier_finish(verifier_of(&blobs), &error));
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 11);
}

Test(verifier, hashes_no_other_blob_in_place_of_a_missing_one)
{
    struct bootpkg_blob blobs[] = {blob_of(far_of(FILES({"meta/contents", "a=" ROOT}))),
                                   {{{0}}, TEXT("other")}};
    struct bootpkg_package package;
    ASSERT_OK(open_blobs(blobs, 2, NO_SPAN, BOOTPKG_VERIFY_OPEN, &resolver, &error));
    ASSERT_OK(bootpkg_package_open(resolver, &blobs[0].root, &package, &error));
    ASSERT_STATUS(bootpkg_verifier_finish(verifier_of(&package.root), &error),
                  BOOTPKG_BLOB_MISSING);
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 1);
}

Test(verifier, reports_a_blob_that_cannot_be_mapped)
{
    struct bootpkg_vmo_blob blob = {blob_of(TEXT("x")).root, fake_vmo(TEXT("x"))};
    fake_set_rights(blob.vmo, ZX_RIGHT_READ);
    ASSERT_OK(bootpkg_vmos_open(FAKE_VMAR, &blob, 1, NO_SPAN, NULL, malloc(4096), 4096, &resolver,
                                &error));
    ASSERT_STATUS(bootpkg_verifier_finish(verifier_of(NULL), &error), BOOTPKG_SYSTEM_ERROR);
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 0);
}

Test(verifier, refuses_a_bad_workspace_or_scope)
{
    resolver = open_fixture(BOOTFS_STORE, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_verifier *verifier;
    size_t size = bootpkg_verifier_workspace_size(resolver, NULL);
    char *memory = malloc(size + 1);
    ASSERT_STATUS(bootpkg_verifier_open(resolver, NULL, memory, size - 1, &verifier, &error),
                  BOOTPKG_NO_WORKSPACE);
    ASSERT_STATUS(bootpkg_verifier_open(resolver, NULL, memory, 8, &verifier, &error),
                  BOOTPKG_NO_WORKSPACE);
    ASSERT_STATUS(bootpkg_verifier_open(resolver, NULL, memory + 1, size, &verifier, &error),
                  BOOTPKG_NO_WORKSPACE);
    struct bootpkg_node cleared = {{0}};
    size = bootpkg_verifier_workspace_size(resolver, &cleared);
    ASSERT_STATUS(bootpkg_verifier_open(resolver, &cleared, memory, size, &verifier, &error),
                  BOOTPKG_INVALID_OPTIONS);
    cr_assert(!verifier);
    free(memory);
}
