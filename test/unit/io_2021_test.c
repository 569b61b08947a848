/* The fuchsia.io of 2021. The rules are today's, so this is mostly about their encoding. */
#include "test/unit/wire.h"

/* Its ordinals are made from the name fuchsia.io1. */
#define OLD_CALL(method) "07000000 00000001 <fuchsia.io1/" method "> "
#define OLD_SEND(method) "00000000 00000001 <fuchsia.io1/" method "> "

#define OPEN OLD_SEND("Directory.Open")
#define CLONE OLD_SEND("Node.Clone")
#define ON_OPEN OLD_SEND("Node.OnOpen")
#define GET_ATTR OLD_CALL("Node.GetAttr")
#define GET_FLAGS OLD_CALL("Node.NodeGetFlags")
#define READ OLD_CALL("File.Read")
#define SEEK OLD_CALL("File.Seek")
#define GET_BUFFER OLD_CALL("File.GetBuffer")

enum {
    READABLE = 1,
    WRITABLE = 2,
    EXECUTABLE = 8,
    DIRECTORY = 0x80000,
    NODE = 0x400000,
    DESCRIBE = 0x800000,
    POSIX = 0x1000000,
    NOT_DIRECTORY = 0x2000000,
    SAME_RIGHTS = 0x4000000,
};

static struct bootpkg_connection root, opened;

static void serve(const char *url)
{
    struct bootpkg_package package =
        package_at(open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_OPEN), url);
    bootpkg_connect_directory(&root, &package.root);
    serves_io_2021 = true;
}

static void serve_app(void)
{
    serve(APP);
}

TestSuite(io_2021, .init = serve_app);

/* The status in OnOpen. */
static int32_t greeting_status(void)
{
    int32_t status = (int32_t)load32(span_of(reply.greeting, reply.greeting_size), 16);
    cr_assert(!reply.size && !reply.close && reply.keep_new_channel == (status == 0));
    if (status)
        expect_greeting(layout(ON_OPEN "q%x q0 q0 q0", status));
    else
        opened = reply.new_connection;
    return status;
}

static int32_t open_in(struct bootpkg_connection *directory, const char *path, uint32_t flags)
{
    send_message(directory,
                 layout(OPEN "q%x q%zx P" HANDLE "'%s'", flags | DESCRIBE, strlen(path), path), 1);
    return greeting_status();
}

static int32_t clone_of(struct bootpkg_connection original, uint32_t flags)
{
    send_message(&original, layout(CLONE "q%lx", 0xfffffffful << 32 | flags | DESCRIBE), 1);
    return greeting_status();
}

Test(io_2021, is_served_only_on_request_and_beside_todays)
{
    cr_assert(open_path(&root, "data/hello", 2, &opened) == 0);
    expect_call(&opened, READ, "q2", "q0 q2 P 'he'");
    expect_call(&opened, CALL("fuchsia.io/File.Read"), "q2", "q1 q18 q2 P 'll'");
    expect_malformed(opened, "07000000 00000001 <fuchsia.io/File.Read> q2", 0);
    expect_malformed(opened, "07000000 00008001 <fuchsia.io/File.Unknown>", 0);
    serves_io_2021 = false;
    expect_malformed(opened, READ "q2", 0);
}

Test(io_2021, open_describes_what_it_found_or_says_why_not)
{
    static const struct {
        const char *path;
        uint32_t flags;
        int32_t status;
        int variant;
    } cases[] = {
        {"data/hello", READABLE, 0, 2},
        {"data/hello", READABLE | POSIX | 0x200000, 0, 2},
        {"data", READABLE, 0, 3},
        {".", 0, 0, 3},
        {"meta", READABLE, 0, 2},
        {"meta", READABLE | DIRECTORY, 0, 3},
        {"bin/app", NODE, 0, 1},
        {"absent", READABLE, -25, 0},
        {"..", READABLE, -10, 0},
        {"data/hello", READABLE | WRITABLE, -30, 0},
        {"data", READABLE | 4, -30, 0},
        {"new", READABLE | 0x10000, -30, 0},
        {"meta/package", READABLE | EXECUTABLE, -30, 0},
        {"data/hello", READABLE | 0x40000, -2, 0},
        {"data/hello", READABLE | DIRECTORY, -51, 0},
        {"data", READABLE | NOT_DIRECTORY, -52, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert(open_in(&root, cases[i].path, cases[i].flags) == cases[i].status, "case %zu", i);
        if (cases[i].status)
            continue;
        expect_greeting(layout(ON_OPEN "q0 q%x q8 P q0", cases[i].variant));
        expect_call(&opened, OLD_CALL("Node.Describe"), "",
                    layout("q%x q8 P q0", cases[i].variant));
    }
    send_message(&root, OPEN "q1 q1 P" HANDLE "'.'", 1);
    cr_assert(reply.keep_new_channel && !reply.greeting_size);
    send_message(&root, OPEN "q1 q1 P" HANDLE "'x'", 1);
    expect_greeting("00000000 00000001 P qffffffe7");
    serve("fuchsia-boot:///holes");
    cr_assert(open_in(&root, "bad.cm", READABLE) == -42 && reply.status == BOOTPKG_BLOB_DAMAGED);
}

Test(io_2021, rights_only_narrow)
{
    cr_assert(open_in(&root, "bin", READABLE) == 0);
    struct bootpkg_connection plain = opened;
    cr_assert(open_in(&plain, "app", READABLE | EXECUTABLE) == -30);
    cr_assert(open_in(&plain, ".", READABLE | POSIX) == 0);
    expect_call(&opened, GET_FLAGS, "", "00000000 01000000");
    cr_assert(open_in(&root, "bin", READABLE | POSIX) == 0);
    expect_call(&opened, GET_FLAGS, "", "00000000 09000000");

    cr_assert(clone_of(plain, READABLE | EXECUTABLE) == -30);
    cr_assert(clone_of(root, READABLE | SAME_RIGHTS) == -10);
    cr_assert(clone_of(root, SAME_RIGHTS) == 0);
    expect_call(&opened, GET_FLAGS, "", "00000000 09000000");
    cr_assert(clone_of(root, 0) == 0);
    struct bootpkg_connection blind = opened;
    cr_assert(open_in(&blind, "data/hello", READABLE) == -30);
    cr_assert(open_in(&blind, "data/hello", 0) == 0);
    expect_call(&opened, READ, "q2", "qfffffff5 q0 P");
    expect_call(&opened, GET_BUFFER, "q1", "qffffffe2 q0");
}

Test(io_2021, a_file_reads_seeks_and_maps)
{
    cr_assert(open_in(&root, "data/hello", READABLE) == 0);
    expect_call(&opened, SEEK, "qfffffffffffffffb q2", "q0 q6");
    expect_call(&opened, READ, "q64", "q0 q5 P 'world'");
    expect_call(&opened, OLD_CALL("File.ReadAt"), "q3 q1", "q0 q3 P 'ell'");
    expect_call(&opened, SEEK, "qfffffffffffffff0 q1", "qfffffff6 qb");
    expect_call(&opened, READ, "q2001", "qfffffff2 q0 P");
    expect_malformed(opened, SEEK "q0 q3", 0);
    expect_call(&opened, GET_BUFFER, "q10001", "q0 P" HANDLE "qb");
    ASSERT_TEXT(fake_bytes(reply.handles[0]), "hello world");
    expect_call(&opened, GET_BUFFER, "q5", "qffffffe2 q0");
    expect_call(&opened, GET_BUFFER, "q9", "qfffffff6 q0");

    expect_call(&opened, OLD_CALL("File.SetFlags"), "q100000", "q0");
    expect_call(&opened, OLD_CALL("File.GetFlags"), "", "00000000 01001000");
    expect_call(&opened, OLD_CALL("File.Write"), "q1 P 'x'", "qfffffff5 q0");
    expect_call(&opened, OLD_CALL("File.Truncate"), "q0", "qfffffff5");
    expect_call(&opened, OLD_CALL("Node.Close"), "", "q0");
}

Test(io_2021, attributes_and_listings)
{
    cr_assert(open_in(&root, "meta/package", NODE) == 0);
    expect_call(&opened, GET_FLAGS, "", "00000000 00004000");
    cr_assert(open_in(&root, "meta", READABLE) == 0);
    expect_call(&opened, GET_ATTR, "", "q0 q8100 q1 q40 q40 q1 q0 q0");
    cr_assert(open_path(&root, "bin", 2, &opened) == 0);
    expect_call(&opened, GET_ATTR, "", "qffffffe2 q0 q0 q0 q0 q0 q0 q0");

    cr_assert(open_in(&root, "bin", READABLE) == 0);
    expect_call(&opened, GET_ATTR, "", "q0 q4140 q1 q0 q0 q1 q0 q0");
    expect_call(&opened, OLD_CALL("Directory.ReadDirents"), "q100",
                "q0 q18 P P 0104 \".\" P 0308 \"app\"");
    expect_call(&opened, OLD_CALL("Directory.Rewind"), "", "q0");
    expect_call(&opened, OLD_CALL("Directory.Unlink"), "q3 P 'app'", "qfffffff5");
}
