/* Packages by list and by hash, files by URL, and the other ways to open a resolver. */
#include "test/unit/images.h"

static struct bootpkg_packages packages;
static struct bootpkg_package package;
static struct bootpkg_node file;

static const char *names(void)
{
    const char *text = "";
    struct bootpkg_named_package entry;
    while (bootpkg_packages_next(&packages, &entry))
        text = layout("%s%.3s:%.2s ", text, entry.name, HASH(&entry.hash));
    cr_assert(!bootpkg_packages_next(&packages, &entry));
    return text;
}

static struct bootpkg_resolver *resolver_of(const struct bootpkg_blob *blobs, size_t count,
                                            const char *index, enum bootpkg_status expected)
{
    struct bootpkg_resolver *resolver;
    ASSERT_STATUS(
        open_blobs(blobs, count, bootpkg_text(index), BOOTPKG_VERIFY_OPEN, &resolver, &error),
        expected);
    return resolver;
}

Test(packages, the_index_lists_what_a_url_can_name)
{
    const char *indexes[] = {
        layout("b/0=11%062d\na/0=22%062d\nc/1=33%062d\nb/0=44%062d\na-b/0=55%062d\n", 0, 0, 0, 0,
               0),
        layout(
            "{\"b\":\"11%062d\",\"\\u0061\":\"22%062d\",\"b/0\":\"44%062d\",\"a-b\":\"55%062d\"}",
            0, 0, 0, 0)};
    for (size_t i = 0; i < COUNT_OF(indexes); i++) {
        bootpkg_list_index(resolver_of(NULL, 0, indexes[i], BOOTPKG_OK), &packages);
        cr_assert_str_eq(names(), "a-b:55 a:22 b:44 ");
    }
    bootpkg_list_index(resolver_of(NULL, 0, "a/0=" ROOT "\nb/0=" ROOT, BOOTPKG_OK), &packages);
    cr_assert_str_eq(names(), "a:01 b:01 ");
    bootpkg_list_index(resolver_of(NULL, 0, "", BOOTPKG_OK), &packages);
    cr_assert_str_eq(names(), "");
}

TEST_ON_BOTH_STORES(packages, subpackages_are_listed_and_open_by_hash)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_named_package entry;
    package = package_at(resolver, "fuchsia-boot:///odd-list");
    ASSERT_OK(bootpkg_list_subpackages(&package, &packages, &error));
    cr_assert(bootpkg_packages_next(&packages, &entry) && strcmp(entry.name, "leaf") == 0);
    cr_assert_str_eq(names(), "");
    package.hash = entry.hash;
    ASSERT_OK(bootpkg_package_open(resolver, &package.hash, &package, &error));
    ASSERT_OK(bootpkg_lookup(&package.root, TEXT("bin/leaf"), 0, &file, &error));
    cr_assert(package.is_packaged && !package.url[0]);
    ASSERT_OK(bootpkg_list_subpackages(&package, &packages, &error));
    cr_assert_str_eq(names(), "");

    package = package_at(resolver, "fuchsia-boot:///repeated");
    ASSERT_OK(bootpkg_list_subpackages(&package, &packages, &error));
    cr_assert_str_eq(names(), layout("a:ab a:%.2s b:ab ", HASH(&entry.hash)));
    package = package_at(resolver, "fuchsia-boot:///bad-list-4");
    ASSERT_STATUS(bootpkg_list_subpackages(&package, &packages, &error), BOOTPKG_MALFORMED);
    cr_assert_str_eq(names(), "");
    ASSERT_STATUS(bootpkg_package_open(resolver, &(struct bootpkg_hash){{1}}, &package, &error),
                  BOOTPKG_BLOB_MISSING);
    ASSERT_CLEARED(package);
}

Test(packages, a_url_names_any_file_and_a_blob_has_its_root)
{
    struct bootpkg_resolver *resolver =
        open_fixture(BOOTFS_STORE, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_hash root, link_root;
    ASSERT_OK(
        bootpkg_resolve_file(resolver, NULL, TEXT(APP "#data/%65mpty"), &package, &file, &error));
    cr_assert(bootpkg_file_root(&file, &root));
    cr_assert_str_eq(HASH(&root),
                     "15ec7bf0b50732b49f8228e07d24365338f9e3ab994b00af08e5a3bffe55fd8b");
    ASSERT_OK(bootpkg_resolve_file(resolver, &package, TEXT("#bin/app"), &package, &file, &error));
    cr_assert(bootpkg_file_root(&file, &root) && bootpkg_get_counts(resolver).blobs_hashed == 1);
    ASSERT_OK(
        bootpkg_resolve_file(resolver, &package, TEXT("#meta/app.cm"), &package, &file, &error));
    cr_assert(!bootpkg_file_root(&file, &link_root) &&
              !bootpkg_file_root(&package.root, &link_root));

    ASSERT_STATUS(bootpkg_resolve_file(resolver, NULL, TEXT(APP "#data"), &package, &file, &error),
                  BOOTPKG_NOT_FILE);
    cr_assert_str_eq(package.url, APP);
    ASSERT_STATUS(bootpkg_resolve_file(resolver, NULL, TEXT(APP), &package, &file, &error),
                  BOOTPKG_INVALID_URL);
    ASSERT_CLEARED(package);

    ASSERT_OK(bootpkg_resolve_file(resolver, NULL, TEXT("fuchsia-boot:///#bin/app"), &package,
                                   &file, &error));
    cr_assert(bootpkg_file_root(&file, &link_root) && memcmp(&root, &link_root, sizeof root) == 0);
    ASSERT_OK(bootpkg_resolve_file(resolver, &package, TEXT("#top"), &package, &file, &error));
    cr_assert(!bootpkg_file_root(&file, &root));
    ASSERT_OK(bootpkg_list_subpackages(&package, &packages, &error));
    cr_assert_str_eq(names(), "");
}

Test(packages, blobs_in_memory_are_checked_like_any_others)
{
    struct bootpkg_blob blobs[] = {
        {bootpkg_merkle_root(fixture("meta.far"), 0), fixture("meta.far")},
        {bootpkg_merkle_root(TEXT("leaf"), 0), TEXT("loaf")},
        {bootpkg_merkle_root(NO_SPAN, 0), NO_SPAN}};
    struct bootpkg_span bytes;
    struct bootpkg_resolver *resolver =
        resolver_of(blobs, 3, layout("leaf/0=%s", HASH(&blobs[0].root)), BOOTPKG_OK);
    package = package_at(resolver, "fuchsia-boot:///leaf");
    ASSERT_STATUS(read_path(&package.root, "bin/leaf", &bytes), BOOTPKG_BLOB_DAMAGED);
    ASSERT_OK(bootpkg_lookup_blob(resolver, &blobs[2].root, 0, &file, &error));
    ASSERT_OK(bootpkg_read(&file, &bytes, &error));
    bootpkg_vmos_close(resolver); /* it has mapped nothing */
    resolver_of(blobs, 3, "leaf", BOOTPKG_MALFORMED);
    blobs[2] = blobs[1];
    resolver_of(blobs, 3, "", BOOTPKG_INVALID_OPTIONS);
}

Test(packages, an_image_with_a_bad_index_opens_without_it)
{
    static uint64_t workspace[1024];
    struct bootpkg_span image = fixture("small.bootfs"), bytes;
    struct bootpkg_resolver *resolver;
    *(uint8_t *)bootfs_file(image, TEXT("data/bootfs_packages")).data = '!';
    ASSERT_STATUS(bootpkg_open(image, NULL, workspace, sizeof workspace, &resolver, &error),
                  BOOTPKG_MALFORMED);
    ASSERT_OK(bootpkg_open_unindexed(image, NULL, workspace, sizeof workspace, &resolver, &error));
    file = boot_of(resolver);
    ASSERT_OK(read_path(&file, "bin/app", &bytes));
    ASSERT_STATUS(
        bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///other"), &package, &error),
        BOOTPKG_PACKAGE_NOT_FOUND);
}

Test(packages, what_is_often_mistaken_for_a_bootfs_is_named)
{
    static uint64_t workspace[512];
    const char *cases[][2] = {
        {"seeds/zbi/0", "a whole ZBI"}, {"seeds/zbi/0", "with zstd"}, {"seeds/zbi/1", "with LZ4F"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bootpkg_span bytes = fixture(cases[i][0]);
        struct bootpkg_zbi zbi;
        struct bootpkg_resolver *resolver;
        ASSERT_OK(bootpkg_zbi_open(bytes, &zbi, &error));
        for (struct bootpkg_zbi_item item; i > 0 && bootpkg_zbi_next(&zbi, &item);)
            bytes = item.payload;
        ASSERT_STATUS(bootpkg_open(bytes, NULL, workspace, sizeof workspace, &resolver, &error),
                      BOOTPKG_MALFORMED);
        ASSERT_MESSAGE(cases[i][1]);
    }
}
