#include "test/unit/wire.h"

#define LOAD CALL("fuchsia.ldsvc/Loader.LoadObject")
#define CONFIG CALL("fuchsia.ldsvc/Loader.Config")
#define CLONE CALL("fuchsia.ldsvc/Loader.Clone")
#define DONE SEND("fuchsia.ldsvc/Loader.Done")

static struct bootpkg_connection loader;

static void connect_to(enum store store)
{
    struct bootpkg_package libs =
        package_at(open_fixture(store, "libs.bootfs", BOOTPKG_VERIFY_OPEN), LIBS);
    bootpkg_connect_loader(&loader, &libs.root);
}

static const char *text(const char *string)
{
    return layout("q%zx P '%s'", strlen(string), string);
}

static void configure(const char *config)
{
    expect_call(&loader, CONFIG, text(config), "q0");
}

/* Each library holds its own path. */
static void expect_library(const char *name, const char *path)
{
    expect_call(&loader, LOAD, text(name), "00000000 ffffffff");
    cr_assert(reply.status == BOOTPKG_OK && reply.handle_count == 1 &&
              fake_rights(reply.handles[0]) == 0xc077);
    ASSERT_TEXT(fake_bytes(reply.handles[0]), path);
    cr_assert_str_eq(reply.error.message, "");
}

static void expect_failure(const char *name, enum bootpkg_status status, const char *message)
{
    expect_call(&loader, LOAD, text(name), "e7ffffff 00000000");
    cr_assert(reply.status == status && !reply.handle_count &&
                  strstr(reply.error.message, message) == reply.error.message,
              "%s: %s", name, reply.error.message);
}

TEST_ON_BOTH_STORES(loader, serves_lib_and_nothing_else)
{
    connect_to(store);
    expect_library("a.so", "lib/a.so");
    expect_library("/a.so", "lib/a.so");
    expect_library("sub/c.so", "lib/sub/c.so");
    expect_failure("libfoo.so", BOOTPKG_NOT_FOUND, "lib/libfoo.so: no such file");
    expect_failure("link.so", BOOTPKG_NOT_FOUND, "lib/link.so"); /* /boot has one */
    expect_failure("sub", BOOTPKG_NOT_FILE, "lib/sub");
    expect_failure("", BOOTPKG_NOT_FILE, "lib/");
    expect_failure("../bin/x", BOOTPKG_INVALID_PATH, "lib/../bin/x");
    expect_failure("//a.so", BOOTPKG_INVALID_PATH, "lib//a.so");
    expect_failure("padded.so", BOOTPKG_BLOB_DAMAGED, "lib/padded.so: blob ");
    expect_failure(layout("%01024d", 0), BOOTPKG_PATH_TOO_LONG, "lib/000");
}

TEST_ON_BOTH_STORES(loader, follows_upstreams_rules_for_config)
{
    connect_to(store);
    configure("asan");
    expect_library("a.so", "lib/asan/a.so");
    expect_library("b.so", "lib/b.so");
    expect_call(&loader, CONFIG, text("sub/"), "f6ffffff 00000000");
    expect_library("only.so", "lib/asan/only.so");
    configure("asan!");
    expect_library("a.so", "lib/asan/a.so");
    expect_failure("sub/c.so", BOOTPKG_NOT_FOUND, "lib/asan/sub/c.so");
    const char *lib_alone[] = {"", ".", ".!", "..", "absent", layout("%01024d", 0)};
    for (size_t i = 0; i < COUNT_OF(lib_alone); i++) {
        configure(lib_alone[i]);
        expect_library("a.so", "lib/a.so");
    }
    configure("!");
    expect_failure("a.so", BOOTPKG_INVALID_PATH, "lib//a.so");
    configure("..!");
    expect_failure("bin/x", BOOTPKG_INVALID_PATH, "lib/../bin/x");
}

TEST_ON_BOTH_STORES(loader, a_broken_variant_does_not_fall_back)
{
    connect_to(store);
    expect_library("bad.so", "lib/bad.so");
    expect_library("gone.so", "lib/gone.so");
    configure("asan");
    expect_failure("bad.so", BOOTPKG_BLOB_DAMAGED, "lib/asan/bad.so: blob ");
    expect_failure("gone.so", BOOTPKG_BLOB_MISSING, "lib/asan/gone.so: blob ");
}

Test(loader, a_variant_that_cannot_be_mapped_does_not_fall_back)
{
    connect_to(VMO_STORE);
    configure("asan");
    fake_fail_call(1);
    expect_failure("a.so", BOOTPKG_SYSTEM_ERROR, "lib/asan/a.so: blob ");
}

Test(loader, a_clone_has_no_config_and_done_closes)
{
    connect_to(BOOTFS_STORE);
    configure("asan!");
    send_message(&loader, CLONE HANDLE, 1);
    expect_reply(CLONE "q0");
    cr_assert(reply.new_channel && reply.keep_new_channel && !reply.greeting_size);
    loader = reply.new_connection;
    expect_library("a.so", "lib/a.so");
    send_message(&loader, DONE, 0);
    cr_assert(reply.close && !reply.size && reply.status == BOOTPKG_OK);
}

Test(loader, answers_the_old_wire_format_in_kind)
{
    connect_to(BOOTFS_STORE);
    expect_call(&loader, "07000000 00000001 <fuchsia.ldsvc/Loader.LoadObject>", text("a.so"),
                "00000000 ffffffff");
}

Test(loader, a_malformed_message_closes_its_connection)
{
    connect_to(BOOTFS_STORE);
    expect_malformed(loader, layout(LOAD "%s", text(layout("%01025d", 0))), 0);
    expect_malformed(loader, LOAD "q4 P 'a.so'", 1);
    expect_malformed(loader, CONFIG "q4 P", 0);
    expect_malformed(loader, CLONE HANDLE "q0", 1);
    expect_malformed(loader, CLONE HANDLE, 0);
    expect_malformed(loader, DONE "q0", 0);
    expect_malformed(loader, CALL("fuchsia.io/Node.Sync"), 0);
    expect_malformed(loader, FLEXIBLE_CALL("fuchsia.ldsvc/Loader.Unknown"), 0);
    expect_malformed(loader, "07000000 00000002 <fuchsia.ldsvc/Loader.Config> q0 P", 0);
}
