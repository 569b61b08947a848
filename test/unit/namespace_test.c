#include "test/unit/check.h"

enum {
    FILE_ONLY = BOOTPKG_LOOKUP_FILE,
    DIRECTORY_ONLY = BOOTPKG_LOOKUP_DIRECTORY,
    EXECUTE = BOOTPKG_LOOKUP_EXECUTE
};

static struct bootpkg_node node;

static enum bootpkg_status lookup(struct bootpkg_node directory, const char *path, uint32_t flags)
{
    return bootpkg_lookup(&directory, bootpkg_text(path), flags, &node, &error);
}

/* Names joined by '|', with '/' after each directory. */
static const char *listed(struct bootpkg_node root, const char *path)
{
    static char text[1000];
    struct bootpkg_listing listing;
    size_t size = 0;
    ASSERT_OK(lookup(root, path, DIRECTORY_ONLY));
    bootpkg_list(&node, &listing);
    for (struct bootpkg_entry entry; bootpkg_list_next(&listing, &entry);)
        size += (size_t)snprintf(text + size, sizeof text - size, "%s%.*s%s", size ? "|" : "",
                                 SPAN(entry.name), entry.is_directory ? "/" : "");
    return size ? text : "";
}

TEST_ON_BOTH_STORES(namespace, looks_up_as_upstream_does)
{
    static const struct {
        const char *path;
        uint32_t flags;
        enum bootpkg_status status;
        bool is_directory;
    } cases[] = {
        {".", 0, BOOTPKG_OK, true},
        {"/", EXECUTE, BOOTPKG_OK, true},
        {"/data/", 0, BOOTPKG_OK, true},
        {"/data/hello", EXECUTE, BOOTPKG_OK, false},
        {"meta", 0, BOOTPKG_OK, false},
        {"meta", FILE_ONLY | DIRECTORY_ONLY, BOOTPKG_OK, false},
        {"meta", DIRECTORY_ONLY, BOOTPKG_OK, true},
        {"meta/", DIRECTORY_ONLY, BOOTPKG_OK, true},
        {"meta/fuchsia.abi", 0, BOOTPKG_OK, true},
        {"meta/", 0, BOOTPKG_NOT_DIRECTORY, false},
        {"data/hello/", 0, BOOTPKG_NOT_DIRECTORY, false},
        {"data/hello", DIRECTORY_ONLY, BOOTPKG_NOT_DIRECTORY, false},
        {"data", FILE_ONLY, BOOTPKG_NOT_FILE, false},
        {"data/", FILE_ONLY, BOOTPKG_NOT_FILE, false},
        {"", 0, BOOTPKG_INVALID_PATH, false},
        {"//", 0, BOOTPKG_INVALID_PATH, false},
        {"data//hello", 0, BOOTPKG_INVALID_PATH, false},
        {"./data", 0, BOOTPKG_INVALID_PATH, false},
        {"data/..", 0, BOOTPKG_INVALID_PATH, false},
        {"dat", 0, BOOTPKG_NOT_FOUND, false},
        {"zzz", 0, BOOTPKG_NOT_FOUND, false},
        {"data/hello/x", 0, BOOTPKG_NOT_FOUND, false},
        {"meta/x", 0, BOOTPKG_NOT_FOUND, false},
        {"data/meta", 0, BOOTPKG_NOT_FOUND, false},
        {"meta", EXECUTE, BOOTPKG_ACCESS_DENIED, false},
        {"meta/app.cm", EXECUTE, BOOTPKG_ACCESS_DENIED, false},
        {"meta", DIRECTORY_ONLY | EXECUTE, BOOTPKG_UNSUPPORTED, false},
        {".", 1 << 4, BOOTPKG_INVALID_OPTIONS, false},
        {"absent", BOOTPKG_LOOKUP_MODIFY, BOOTPKG_ACCESS_DENIED, false},
    };
    struct bootpkg_node root =
        package_at(open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN), APP).root;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert(lookup(root, cases[i].path, cases[i].flags) == cases[i].status, "case %zu: %s", i,
                  cases[i].path);
        cr_assert(bootpkg_stat(&node).is_directory == cases[i].is_directory, "case %zu", i);
        if (cases[i].status != BOOTPKG_OK)
            ASSERT_CLEARED(node);
    }
    char path[4097] = {0};
    ASSERT_STATUS(lookup(root, memset(path, 'a', 255), 0), BOOTPKG_NOT_FOUND);
    ASSERT_STATUS(lookup(root, memset(path, 'a', 256), 0), BOOTPKG_PATH_TOO_LONG);
    ASSERT_STATUS(lookup(root, memset(path, '/', 4096), 0), BOOTPKG_PATH_TOO_LONG);
}

TEST_ON_BOTH_STORES(namespace, reads_and_stats)
{
    struct bootpkg_node root =
        package_at(open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN), APP).root;
    struct bootpkg_span bytes;
    struct bootpkg_listing listing;
    ASSERT_OK(read_path(&root, "meta", &bytes));
    cr_assert(span_equal(bytes, fixture("app.hash")));
    ASSERT_STATUS(read_path(&root, "data", &bytes), BOOTPKG_NOT_FILE);
    ASSERT_STATUS(bootpkg_read(&(struct bootpkg_node){{0}}, &bytes, &error), BOOTPKG_NOT_FILE);

    ASSERT_OK(lookup(root, "data", 0));
    ASSERT_OK(read_path(&node, "hello", &bytes));
    ASSERT_TEXT(bytes, "hello world");
    ASSERT_OK(lookup(node, "hello", 0));
    cr_assert(bootpkg_stat(&node).size == 11 && bootpkg_stat(&node).is_executable);
    bootpkg_list(&node, &listing);
    cr_assert(!bootpkg_list_next(&listing, &(struct bootpkg_entry){0}));
    ASSERT_STATUS(lookup(node, "x", 0), BOOTPKG_NOT_DIRECTORY);

    ASSERT_OK(lookup(root, "meta", DIRECTORY_ONLY));
    ASSERT_OK(read_path(&node, "package", &bytes));
    ASSERT_TEXT(bytes, "{\"name\":\"app\",\"version\":\"0\"}");
    ASSERT_STATUS(lookup(node, "package", EXECUTE), BOOTPKG_UNSUPPORTED);
}

TEST_ON_BOTH_STORES(namespace, lists_each_child_once_in_order_of_its_own_name)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    for (const char **url =
             (const char *[]){"fuchsia-boot:///tricky", "fuchsia-boot:///unsorted", NULL};
         *url; url++) {
        struct bootpkg_node root = package_at(resolver, *url).root;
        struct bootpkg_span bytes;
        cr_assert_str_eq(listed(root, "."), "a/|a b/|a-b|a.b/|a.b.c|a0|b|b.|meta/|meta-x|metb/|z/");
        cr_assert_str_eq(
            listed(root, "meta"),
            "a/|a b/|a-b|a.b/|a.b.c|a0|b|b.|contents|fuchsia.abi/|meta-x|metb/|package|z/");
        cr_assert_str_eq(listed(root, "a b"), "c/");
        cr_assert_str_eq(listed(root, "meta/z/y"), "x");
        ASSERT_OK(read_path(&root, "a.b/x", &bytes));
        ASSERT_TEXT(bytes, "a.b/x");
    }
    cr_assert_str_eq(listed(package_at(resolver, "fuchsia-boot:///old").root, "."), "meta/");

    cr_assert_str_eq(listed(package_at(resolver, "fuchsia-boot:///outside").root, "meta"),
                     "contents");

    struct bootpkg_node holes = package_at(resolver, "fuchsia-boot:///holes").root;
    cr_assert_str_eq(listed(holes, "."), "bad.cm|gone.cm|meta/");
    ASSERT_STATUS(lookup(holes, "gone.cm", 0), BOOTPKG_BLOB_MISSING);
}

Test(namespace, boot_is_served_by_the_same_calls)
{
    const char *executable[] = {"bin/x",       "lib/a/x",        "test/x",      "pkg/p/bin/x",
                                "pkg/p/lib/x", "pkg/p/driver/x", "pkg/p/test/x"};
    const char *plain[] = {"driver/x", "pkg/p/blob/x", "pkg/bin/x", "pkg/q/bin", "binary/x", "top"};
    for (const char **name = (const char *[]){"small.bootfs", "shuffled.bootfs", NULL}; *name;
         name++) {
        struct bootpkg_node boot = boot_of(open_fixture(BOOTFS_STORE, *name, BOOTPKG_VERIFY_OPEN));
        cr_assert_str_eq(listed(boot, "t"), "a/|a b/|a-b|a.b/|a.b.c|a0|b|b.|meta-x|metb/|z/");
        cr_assert_str_eq(listed(boot, "meta"), "legacy.cm");
        for (size_t i = 0; i < COUNT_OF(executable); i++)
            ASSERT_OK(lookup(boot, executable[i], EXECUTE));
        for (size_t i = 0; i < COUNT_OF(plain); i++)
            ASSERT_STATUS(lookup(boot, plain[i], EXECUTE), BOOTPKG_ACCESS_DENIED);
        ASSERT_OK(lookup(boot, "lib/a", 0));
        ASSERT_OK(lookup(node, "x", EXECUTE));
    }
}

TEST_ON_BOTH_STORES(namespace, the_blob_store_is_read_only)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_hash root = bootpkg_merkle_root(TEXT("hello world"), 0);
    struct bootpkg_span bytes;
    ASSERT_OK(bootpkg_lookup_blob(resolver, &root, EXECUTE, &node, &error));
    ASSERT_OK(bootpkg_read(&node, &bytes, &error));
    ASSERT_TEXT(bytes, "hello world");
    ASSERT_STATUS(bootpkg_lookup_blob(resolver, &root, BOOTPKG_LOOKUP_MODIFY, &node, &error),
                  BOOTPKG_ACCESS_DENIED);
    ASSERT_STATUS(bootpkg_lookup_blob(resolver, &root, DIRECTORY_ONLY, &node, &error),
                  BOOTPKG_NOT_DIRECTORY);
    root.bytes[31] ^= 1;
    ASSERT_STATUS(bootpkg_lookup_blob(resolver, &root, 0, &node, &error), BOOTPKG_BLOB_MISSING);
}
