/* The four policies, and laziness. */
#include "resolver/package/state.h"
#include "test/unit/images.h"
#include <sys/mman.h>

static struct bootpkg_span blob_in(struct bootpkg_span bootfs, const struct bootpkg_hash *root)
{
    char name[80];
    snprintf(name, sizeof name, "blob/%s", HASH(root));
    return bootfs_file(bootfs, bootpkg_text(name));
}

static struct bootpkg_hash app_hash(void)
{
    struct bootpkg_hash hash;
    cr_assert(bootpkg_hash_parse(fixture("app.hash"), &hash));
    return hash;
}

TEST_ON_BOTH_STORES(verify, each_policy_hashes_what_it_says_and_only_once)
{
    /* Blobs hashed after opening, after resolving and after reading. */
    static const uint64_t expected[][3] = {[BOOTPKG_VERIFY_NONE] = {0, 0, 0},
                                           [BOOTPKG_VERIFY_META] = {0, 1, 1},
                                           [BOOTPKG_VERIFY_OPEN] = {0, 1, 2},
                                           [BOOTPKG_VERIFY_ALL] = {11, 11, 11}};
    for (enum bootpkg_verify policy = 0; policy <= BOOTPKG_VERIFY_ALL; policy++) {
        struct bootpkg_resolver *resolver = open_fixture(store, "small.bootfs", policy);
        struct bootpkg_span bytes;
        cr_assert(bootpkg_get_counts(resolver).blobs_hashed == expected[policy][0] &&
                  bootpkg_get_counts(resolver).packages_decoded == 0);
        for (int round = 0; round < 2; round++) {
            struct bootpkg_package app = package_at(resolver, APP);
            cr_assert(bootpkg_get_counts(resolver).blobs_hashed == expected[policy][1 + round]);
            ASSERT_OK(read_path(&app.root, "bin/app", &bytes));
            cr_assert(bootpkg_get_counts(resolver).blobs_hashed == expected[policy][2] &&
                      bootpkg_get_counts(resolver).packages_decoded == 1);
        }
    }
}

TEST_ON_BOTH_STORES(verify, a_damaged_blob_is_named_and_never_handed_out)
{
    struct bootpkg_hash root = bootpkg_merkle_root(TEXT("bad"), 0);
    struct bootpkg_span bytes;
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_package holes = package_at(resolver, "fuchsia-boot:///holes");
    for (int round = 0; round < 2; round++) {
        ASSERT_STATUS(read_path(&holes.root, "bad.cm", &bytes), BOOTPKG_BLOB_DAMAGED);
        cr_assert(strstr(error.message, HASH(&root)) && !bytes.data &&
                  bootpkg_get_counts(resolver).blobs_hashed == 2);
    }
    resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_META);
    holes = package_at(resolver, "fuchsia-boot:///holes");
    ASSERT_OK(read_path(&holes.root, "bad.cm", &bytes));
    ASSERT_STATUS(bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///damaged-meta"),
                                          &holes, &error),
                  BOOTPKG_BLOB_DAMAGED);
    package_at(open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_NONE),
               "fuchsia-boot:///damaged-meta");

    size_t mappings = fake_mappings();
    ASSERT_STATUS(open_on(store, fixture("zoo.bootfs"),
                          (struct bootpkg_options){.verify = BOOTPKG_VERIFY_ALL}, &resolver,
                          &error),
                  BOOTPKG_BLOB_DAMAGED);
    cr_assert(!resolver && fake_mappings() == mappings);
}

Test(verify, a_hard_link_is_checked_as_its_blob)
{
    struct bootpkg_hash root = bootpkg_merkle_root(TEXT("bad"), 0);
    struct bootpkg_span bytes;
    struct bootpkg_node boot =
        boot_of(open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_OPEN));
    ASSERT_STATUS(read_path(&boot, "bin/bad-link", &bytes), BOOTPKG_BLOB_DAMAGED);
    cr_assert(strstr(error.message, HASH(&root)));

    struct bootpkg_resolver *resolver =
        open_fixture(BOOTFS_STORE, "shuffled.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_package app = package_at(resolver, APP);
    boot = boot_of(resolver);
    ASSERT_OK(read_path(&boot, "bin/app", &bytes));
    ASSERT_OK(read_path(&app.root, "bin/app", &bytes));
    ASSERT_OK(read_path(&boot, "top", &bytes));
    ASSERT_OK(read_path(&boot, "empty", &bytes));
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 2);
}

static const char *blob_path(const char *body)
{
    struct bootpkg_blob blob = blob_of(bootpkg_text(body));
    return layout("blob/%s", HASH(&blob.root));
}

static struct bootpkg_node boot_in(struct bootpkg_span image)
{
    struct bootpkg_resolver *resolver;
    ASSERT_OK(open_on(BOOTFS_STORE, image, (struct bootpkg_options){0}, &resolver, &error));
    return boot_of(resolver);
}

Test(verify, a_link_to_a_blob_that_holds_anothers_bytes_is_damaged)
{
    struct bootpkg_span bytes, image = bootfs_of(FILES({"a", "y"}, {blob_path("x"), "y"},
                                                       {blob_path("y"), "y"}, {"pkg_map", "{}"}));
    const size_t first_offset_at = 24;
    struct bootpkg_node boot = boot_in(broken(image, first_offset_at, 2 * PAGE_BYTES));
    ASSERT_STATUS(read_path(&boot, "a", &bytes), BOOTPKG_BLOB_DAMAGED);
    ASSERT_OK(read_path(&boot, blob_path("y"), &bytes));
}

/* A link, its true blob and a misnamed one, all with one body. */
static struct bootpkg_node boot_with_a_misnamed_twin(char digit)
{
    char twin[] = "blob/" ROOT;
    memset(twin + strlen("blob/"), digit, HASH_DIGITS);
    struct bootpkg_span image =
        bootfs_of(FILES({"a", "y"}, {blob_path("y"), "y"}, {twin, "y"}, {"pkg_map", "{}"}));
    const size_t second_offset_at = 40, third_offset_at = 124;
    return boot_in(
        broken(broken(image, second_offset_at, PAGE_BYTES), third_offset_at, PAGE_BYTES));
}

Test(verify, a_link_is_checked_against_the_root_that_it_reports)
{
    struct bootpkg_node boot = boot_with_a_misnamed_twin('f'), link;
    struct bootpkg_hash root;
    struct bootpkg_span bytes;
    ASSERT_OK(bootpkg_lookup(&boot, TEXT("a"), 0, &link, &error));
    cr_assert(bootpkg_file_root(&link, &root));
    cr_assert_str_eq(layout("blob/%s", HASH(&root)), blob_path("y"));
    ASSERT_OK(bootpkg_read(&link, &bytes, &error));

    boot = boot_with_a_misnamed_twin('0');
    ASSERT_OK(bootpkg_lookup(&boot, TEXT("a"), 0, &link, &error));
    cr_assert(bootpkg_file_root(&link, &root));
    ASSERT_CLEARED(root);
    ASSERT_STATUS(bootpkg_read(&link, &bytes, &error), BOOTPKG_BLOB_DAMAGED);
    ASSERT_OK(read_path(&boot, blob_path("y"), &bytes));
}

Test(verify, a_root_names_a_blob_only_below_blob)
{
    struct bootpkg_span bytes;
    struct bootpkg_node boot = boot_in(bootfs_of(
        FILES({"bins/" ROOT, "a"}, {blob_path("b"), "b"}, {"data/" ROOT, "c"}, {"pkg_map", "{}"})));
    ASSERT_OK(read_path(&boot, "bins/" ROOT, &bytes));
    ASSERT_OK(read_path(&boot, "data/" ROOT, &bytes));
}

Test(verify, all_takes_small_and_large_blobs_together)
{
    struct bootpkg_resolver *resolver;
    struct bootpkg_blob blobs[] = {blob_of(TEXT("small")),
                                   blob_of(span_first(fixture("large.bootfs"), (2 << 20) + 1))};
    ASSERT_OK(open_blobs(blobs, 2, NO_SPAN, BOOTPKG_VERIFY_ALL, &resolver, &error));
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 2);
}

/* Every bit of a small blob, and one bit in every 61 of a larger one and of the meta.far. */
Test(property, no_changed_bit_is_served)
{
    struct bootpkg_span bootfs = fixture("small.bootfs"), bytes;
    struct bootpkg_hash hello = bootpkg_merkle_root(TEXT("hello world"), 0), app = app_hash();
    const struct {
        struct bootpkg_span blob;
        const char *path;
        size_t step;
    } targets[] = {{blob_in(bootfs, &hello), "data/hello", 1},
                   {bootfs_file(bootfs, TEXT("bin/app")), "bin/app", 61},
                   {blob_in(bootfs, &app), "meta/app.cm", 61}};
    struct bootpkg_options options = {.backends = bootpkg_cpu_backends()};
    static uint64_t workspace[1024];
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        cr_assert(targets[i].blob.size);
        for (size_t bit = 0; bit < 8 * targets[i].blob.size; bit += targets[i].step) {
            uint8_t *byte = (uint8_t *)targets[i].blob.data + bit / 8;
            struct bootpkg_resolver *resolver;
            struct bootpkg_package package;
            *byte ^= (uint8_t)(1 << bit % 8);
            enum bootpkg_status status =
                bootpkg_open(bootfs, &options, workspace, sizeof workspace, &resolver, NULL);
            if (status == BOOTPKG_OK &&
                (status = bootpkg_resolve_package(resolver, NULL, TEXT(APP), &package, NULL)) ==
                    BOOTPKG_OK)
                status = read_path(&package.root, targets[i].path, &bytes);
            if (status != BOOTPKG_BLOB_DAMAGED)
                cr_assert_fail("bit %zu of %s gave %s", bit, targets[i].path,
                               bootpkg_status_name(status));
            *byte ^= (uint8_t)(1 << bit % 8);
        }
    }
}

static void allow(struct bootpkg_span bytes)
{
    cr_assert(bytes.size && mprotect((void *)bytes.data, bytes.size, PROT_READ) == 0);
}

/* Any read of a page that has not been allowed ends the test with a fault. */
TEST_ON_BOTH_STORES(lazy, touches_only_what_is_asked_for)
{
    struct bootpkg_span file = fixture("small.bootfs"), bytes;
    void *pages = mmap(NULL, file.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    struct bootpkg_span bootfs = span_of(memcpy(pages, file.data, file.size), file.size);
    struct bootpkg_hash app = app_hash();
    struct bootpkg_resolver *resolver;
    struct bootpkg_component component;
    struct bootpkg_node node;
    cr_assert(mprotect(pages, file.size, PROT_NONE) == 0);
    allow(span_first(bootfs, PAGE_BYTES));
    allow(bootfs_file(bootfs, TEXT("data/bootfs_packages")));
    ASSERT_OK(open_on(store, bootfs, (struct bootpkg_options){0}, &resolver, &error));
    cr_assert(fake_mappings() == 0);

    allow(blob_in(bootfs, &app));
    ASSERT_OK(bootpkg_resolve(resolver, NULL, TEXT(APP "#meta/app.cm"), &component, &error));
    cr_assert(fake_mappings() == (store == VMO_STORE));
    ASSERT_OK(bootpkg_lookup(&component.package.root, TEXT("data/hello"), 0, &node, &error));
    cr_assert(bootpkg_stat(&node).size == 11);

    allow(bootfs_file(bootfs, TEXT("bin/app")));
    ASSERT_OK(read_path(&component.package.root, "bin/app", &bytes));
    bootpkg_vmos_close(resolver);
    bootpkg_vmos_close(NULL);
    cr_assert(fake_mappings() == 0);
}

Test(verify, the_door_stays_shut_for_a_slot_that_was_never_judged)
{
    struct bootpkg_resolver *resolver =
        open_fixture(BOOTFS_STORE, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_hash app = app_hash();
    struct bootpkg_body body;
    uint32_t slot;
    ASSERT_OK(bootpkg_store_find_root(resolver->store, &app, &slot, &error));
    for (enum bootpkg_use use = USE_AS_META_FAR; use <= USE_AS_CODE; use++) {
        ASSERT_STATUS(bootpkg_store_get(resolver->store, slot, use, &body, &error),
                      BOOTPKG_BLOB_DAMAGED);
        cr_assert(!body.bytes.data && !body.vmo);
    }
    ASSERT_OK(bootpkg_store_prepare(resolver->store, slot, USE_AS_DATA, &error));
    ASSERT_OK(bootpkg_store_get(resolver->store, slot, USE_AS_DATA, &body, &error));
}
