#include "test/unit/wire.h"

#define OPEN SEND("fuchsia.io/Directory.Open3")
#define READ CALL("fuchsia.io/File.Read")
#define READ_AT CALL("fuchsia.io/File.ReadAt")
#define SEEK CALL("fuchsia.io/File.Seek")
#define BACKING CALL("fuchsia.io/File.GetBackingMemory")
#define READ_DIRENTS CALL("fuchsia.io1/Directory.ReadDirents")
#define REWIND CALL("fuchsia.io1/Directory.Rewind")
#define ATTRIBUTES CALL("fuchsia.io/Node.GetAttributes")
#define FLAGS FLEXIBLE_CALL("fuchsia.io/Node.GetFlags")
#define QUERY CALL("fuchsia.unknown/Queryable.Query")
#define CLONE SEND("fuchsia.unknown/Cloneable.Clone")
#define REPRESENTATION SEND("fuchsia.io/Node.OnRepresentation")

#define AS_DIRECTORY 0x80000ul
#define AS_NODE 0x400000ul
#define AS_FILE (1ul << 33)
#define NOT_SUPPORTED "feffffff"
#define INVALID_ARGS "f6ffffff"
#define BAD_HANDLE "f5ffffff"
#define ACCESS_DENIED "e2ffffff"
#define IO_DATA_INTEGRITY "d6ffffff"

static struct bootpkg_connection root, opened;

static void serve_package(enum store store, const char *image, const char *url)
{
    struct bootpkg_package package =
        package_at(open_fixture(store, image, BOOTPKG_VERIFY_OPEN), url);
    bootpkg_connect_directory(&root, &package.root);
}

static void serve_app(void)
{
    serve_package(BOOTFS_STORE, "small.bootfs", APP);
}

static struct bootpkg_connection *open_ok(const char *path, uint64_t flags)
{
    cr_assert(open_path(&root, path, flags, &opened) == 0, "%s: %s", path, reply.error.message);
    cr_assert_str_eq(reply.error.message, "");
    return &opened;
}

TestSuite(io, .init = serve_app);

Test(io, open_fails_with_upstreams_epitaphs)
{
    static const struct {
        const char *path;
        uint64_t flags;
        int32_t status;
    } cases[] = {
        {"absent", 2, -25},
        {"..", 2, -10},
        {"", 4, -10},
        {"data/hello", 4, -30},
        {"data", 0x100, -30},
        {"data/hello", 0x10002, -30},
        {"new", 0x20000, -30},
        {"data/hello", 0x40002, -2},
        {"data/hello", 0x100002, -2},
        {"data/hello", AS_DIRECTORY, -51},
        {"data/hello/", 2, -51},
        {"data", AS_FILE, -52},
        {"data", 1ul << 34, -12},
        {"data/hello", 1ul << 32, -12},
        {"meta/package", 0xa, -30},
        {"meta", AS_DIRECTORY | 8, -2},
        {"data/hello", 0x2002, 0},
        {"data/hello", AS_FILE | AS_DIRECTORY, 0},
        {"meta/package", AS_NODE | 8, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_assert(open_path(&root, cases[i].path, cases[i].flags, &opened) == cases[i].status,
                  "case %zu", i);
    cr_assert(open_path(&root, layout("%0256d", 0), 2, &opened) == -50);
    cr_assert(open_path(&root, layout("%0256d", 0), 4, &opened) == -50);
    send_message(&root, OPEN "q1 P q2 q2 P" HANDLE "'.' q0 q10 q0 P", 1); /* create_attributes */
    expect_greeting("00000000 02000001 P" INVALID_ARGS "00000000");
}

Test(io, rights_only_narrow)
{
    struct bootpkg_connection other;
    expect_call(&root, FLAGS, "", "q1 q8 q800db");
    expect_call(open_ok("data", 0x40d3), FLAGS, "", "q1 q8 q800db");
    expect_call(open_ok("data/hello", 0x40d3), FLAGS, "", "q1 q8 q200000012");
    expect_call(open_ok("data/hello", AS_NODE | 0xd3), FLAGS, "", "q1 q8 q400010");
    cr_assert(open_path(open_ok("data", 0xd3), "hello", 0xa, &other) == -30);
    cr_assert(open_path(&opened, ".", 0x40d3, &other) == 0);
    expect_call(&other, FLAGS, "", "q1 q8 q800d3");

    cr_assert(open_path(open_ok("data", 2), "hello", 2, &other) == -30);
    cr_assert(open_path(&opened, "/", 2, &other) == 0);
    expect_call(&opened, READ_DIRENTS, "q100", ACCESS_DENIED "00000000 q0 P");
    expect_call(&opened, REWIND, "", ACCESS_DENIED "00000000");
    expect_call(&opened, ATTRIBUTES, "q1", ERROR(ACCESS_DENIED));
    expect_call(open_ok("data/hello", 0x10), READ, "q1", ERROR(BAD_HANDLE));
    send_message(&opened, CLONE HANDLE, 1);
    other = reply.new_connection;
    expect_call(&other, BACKING, "q1", ERROR(ACCESS_DENIED));
}

Test(io, open_sends_a_representation_only_if_asked)
{
    open_ok("data/hello", 2);
    expect_greeting("");
    open_ok("data/hello", 1ul << 40 | 2);
    expect_greeting(REPRESENTATION "q3 q18 q1 P 00000000 00000100");
    open_ok("data", 1ul << 40);
    expect_greeting(REPRESENTATION "q2 q10 q0 P");
    send_message(&root, OPEN "qa P q10000000002 q1 P" HANDLE "'data/hello' q8 q4", 1);
    expect_greeting(REPRESENTATION "q3 q70 q4 P 00000000 00000100 q0 q0 q40 q0 P q3 P q0 q0 q8 qb");
    send_message(&root, OPEN "q4 P q10000400000 q1 P" HANDLE "'data' q8 q1", 1);
    expect_greeting(REPRESENTATION "q1 q48 q1 P q30 q0 P q1 P q8 q2");
}

Test(io, reads_and_seeks)
{
    struct bootpkg_connection *file = open_ok("data/hello", 2), clone;
    expect_call(file, READ, "q5", "q1 q18 q5 P 'hello'");
    expect_call(file, READ_AT, "q2000 q9", "q1 q18 q2 P 'ld'");
    expect_call(file, READ_AT, "q1 P", "q1 q10 q0 P");
    send_message(file, CLONE HANDLE, 1);
    cr_assert(reply.keep_new_channel && !reply.size);
    clone = reply.new_connection;
    expect_call(&clone, READ, "q1", "q1 q18 q1 P 'h'");
    expect_call(file, READ, "q2000", "q1 q18 q6 P ' world'");
    expect_call(file, READ, "q1", "q1 q10 q0 P");
    expect_call(file, READ, "q2001", ERROR("f2ffffff"));
    expect_call(file, SEEK, "q2 qfffffffffffffffe", "q1 q8 q9");
    expect_call(file, SEEK, "q1 q64", "q1 q8 q6d");
    expect_call(file, SEEK, "q1 q0", "q1 q8 q6d");
    expect_call(file, SEEK, "q2 q0", "q1 q8 qb");
    expect_call(file, SEEK, "q0 P", ERROR(INVALID_ARGS));
    expect_call(file, SEEK, "q0 q6", "q1 q8 q6");
    expect_call(file, READ, "q1", "q1 q18 q1 P 'w'");
    expect_call(file, CALL("fuchsia.io/File.Describe"), "", "q1 P 00000000 00000100");
    expect_call(file, CALL("fuchsia.io/Node.Close"), "", EMPTY_SUCCESS);
    expect_call(open_ok("meta", 2), READ, "q100",
                layout("q1 q50 q40 P '%.*s'", SPAN(fixture("app.hash"))));
    send_message(open_ok("bin/app", 2), READ "q2000", 0);
    cr_assert(reply.size == 48 + 8192 && memcmp(reply.bytes + 48, "program ", 8) == 0);
}

Test(io, lists_in_whole_records)
{
    expect_call(&root, READ_DIRENTS, "qa", "f1ffffff 00000000 q0 P");
    expect_call(&root, READ_DIRENTS, "q28", "q0 q18 P  P 01 04 \".\"  P 03 04 \"bin\"");
    expect_call(&root, READ_DIRENTS, "P",
                "q0 q2d P  P 07 08 \"blob.cm\"  P 04 04 \"data\"  P 04 04 'meta'");
    expect_call(&root, READ_DIRENTS, "q100", "q0 q0 P");
    send_message(&root, CLONE HANDLE, 1);
    struct bootpkg_connection clone = reply.new_connection;
    expect_call(&clone, READ_DIRENTS, "q28", "q0 q18 P  P 01 04 \".\"  P 03 04 \"bin\"");
    expect_call(&root, REWIND, "", "q0");
    expect_call(&root, READ_DIRENTS, "qb", "q0 qb P  P 01 04 '.'");
}

Test(io, describes_nodes)
{
    expect_call(&root, ATTRIBUTES, "q3f", "q1 q68 q0 P q6 P q8 q8 q0 q0 q0 q8 q2 qd0 q1");
    expect_call(&root, ATTRIBUTES, "q0", "q1 q20 q0 P q0 P");
    expect_call(open_ok("data/hello", 0x10), ATTRIBUTES, "qf",
                "q1 q60 q0 P q4 P q8 q8 q8 q8 q4 q1a qb qb");
    expect_call(open_ok("meta", 0x10), ATTRIBUTES, "q6", "q1 q48 q0 P q3 P q0 q8 q8 q12 q40");
    expect_call(open_ok("meta/fuchsia.abi", 0x10), ATTRIBUTES, "q4",
                "q1 q40 q0 P q3 P q0 q0 q8 q8");
    expect_call(&root, QUERY, "", "q14 P 'fuchsia.io.Directory'");
    expect_call(open_ok("meta", 0), QUERY, "", "qf P 'fuchsia.io.File'");
    expect_call(open_ok("meta", AS_NODE), QUERY, "", "qf P 'fuchsia.io.Node'");
}

static uint64_t id_of(const char *path)
{
    send_message(open_ok(path, 0x10), ATTRIBUTES "q20", 0);
    return load64(span_of(reply.bytes, reply.size), reply.size - 8);
}

Test(io, each_blob_has_an_id_of_its_own)
{
    cr_assert(id_of("bin/app") != id_of("data/hello") && id_of("meta/package") == 1);
}

TEST_ON_BOTH_STORES(io, hands_out_read_only_children_not_copies)
{
    struct bootpkg_package app =
        package_at(open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN), APP);
    struct bootpkg_span bytes;
    bootpkg_connect_directory(&root, &app.root);
    for (const char **path =
             (const char *[]){"meta", "meta/package", "data/empty", "bin/app", NULL};
         *path; path++) {
        expect_call(open_ok(*path, 2), BACKING, "q20001", "q1 ffffffff 01000100");
        ASSERT_OK(read_path(&app.root, *path, &bytes));
        cr_assert(reply.handle_count == 1 && fake_rights(reply.handles[0]) == 0xc067 &&
                  span_equal(fake_bytes(reply.handles[0]), bytes));
        cr_assert(fake_bytes(reply.handles[0]).data == bytes.data || bytes.size == 0 ||
                  strcmp(*path, "meta") == 0);
    }
    expect_call(&opened, BACKING, "q5", ERROR(ACCESS_DENIED));
    expect_call(open_ok("bin/app", 0xa), BACKING, "q10005", "q1 ffffffff 01000100");
    cr_assert(fake_rights(reply.handles[0]) == 0xc0f7);
    expect_call(&opened, BACKING, "q3", ERROR(ACCESS_DENIED));
    expect_call(&opened, BACKING, "q30001", ERROR(INVALID_ARGS));

    size_t before = fake_open_handles();
    for (unsigned call = 1; call <= 3; call++) {
        fake_fail_call(call);
        send_message(open_ok("meta", 2), BACKING "q1", 0);
        cr_assert(reply.bytes[16] == 2 && fake_open_handles() == before);
    }
}

TEST_ON_BOTH_STORES(io, a_damaged_or_missing_blob_cannot_be_opened)
{
    serve_package(store, "zoo.bootfs", "fuchsia-boot:///holes");
    cr_assert(open_path(&root, "bad.cm", 2, &opened) == -42 &&
              reply.status == BOOTPKG_BLOB_DAMAGED);
    cr_assert(strstr(reply.error.message, "bad.cm: blob "), "%s", reply.error.message);
    cr_assert(open_path(&root, "bad.cm", 1ul << 34, &opened) == -12);
    cr_assert(open_path(&root, "gone.cm", 2, &opened) == -25 &&
              reply.status == BOOTPKG_BLOB_MISSING);
    expect_malformed(*open_ok("bad.cm", AS_NODE | 2), READ "q1", 0);
}

Test(io, refuses_changes_as_upstream_does)
{
    size_t before = fake_open_handles();
    expect_call(open_ok("data/hello", 2), CALL("fuchsia.io/File.Write"), "q1 P 'x'",
                ERROR(BAD_HANDLE));
    expect_call(&opened, CALL("fuchsia.io/File.WriteAt"), "q1 P q0 'x'", ERROR(BAD_HANDLE));
    expect_call(&opened, CALL("fuchsia.io/File.Resize"), "q0", ERROR(BAD_HANDLE));
    expect_call(&opened, FLEXIBLE_CALL("fuchsia.io/File.Allocate"), "q0 q1 q0", ERROR(BAD_HANDLE));
    expect_call(&opened, CALL("fuchsia.io/Node.UpdateAttributes"), "q0 P", ERROR(BAD_HANDLE));
    expect_call(&opened, CALL("fuchsia.io/Node.Sync"), "", EMPTY_SUCCESS);
    expect_call(open_ok("data", AS_NODE), CALL("fuchsia.io/Node.Sync"), "", ERROR(NOT_SUPPORTED));
    expect_call(&root, CALL("fuchsia.io/Directory.Unlink"), "q3 P q0 P 'bin'",
                ERROR(NOT_SUPPORTED));
    expect_call(&root, CALL("fuchsia.io1/Directory.GetToken"), "", NOT_SUPPORTED "00000000");
    expect_call(&root, CALL("fuchsia.io.admin/DirectoryAdmin.QueryFilesystem"), "",
                NOT_SUPPORTED "00000000 q0");
    send_message(&root, CALL("fuchsia.io/Directory.Rename") "q1 P" HANDLE "q1 P 'a' 'b'", 1);
    expect_reply(CALL("fuchsia.io/Directory.Rename") ERROR(NOT_SUPPORTED));
    send_message(&root, CALL("fuchsia.io1/Directory.Watch") "q1" HANDLE, 1);
    expect_reply(CALL("fuchsia.io1/Directory.Watch") NOT_SUPPORTED "00000000");
    cr_assert(fake_open_handles() == before);
    send_message(&root, SEND("fuchsia.io/Node.ListExtendedAttributes") HANDLE, 1);
    expect_greeting("00000000 02000001 P" NOT_SUPPORTED "00000000");
}

Test(io, a_file_remembers_the_append_mode)
{
    const char *set_flags = FLEXIBLE_CALL("fuchsia.io/Node.SetFlags");
    expect_call(open_ok("data/hello", 2), set_flags, "q100000", EMPTY_SUCCESS);
    expect_call(&opened, set_flags, "q100002", ERROR(INVALID_ARGS));
    expect_call(&opened, FLAGS, "", "q1 q8 q200100002");
    send_message(&opened, CLONE HANDLE, 1);
    struct bootpkg_connection clone = reply.new_connection;
    expect_call(&clone, CALL("fuchsia.io/File.Describe"), "", "q1 P 01000000 00000100");
    expect_call(&opened, set_flags, "q0", EMPTY_SUCCESS);
    expect_call(&opened, FLAGS, "", "q1 q8 q200000002");
    expect_malformed(opened, layout("%s q0 q0", set_flags), 0);
    expect_call(&root, set_flags, "q0", ERROR(NOT_SUPPORTED));
}

Test(io, refuses_tokens_links_and_the_old_open)
{
    const char *get_token = FLEXIBLE_CALL("fuchsia.io/Node.GetToken");
    expect_call(&root, get_token, "", ERROR(NOT_SUPPORTED));
    expect_call(open_ok("data", AS_NODE), get_token, "", ERROR(NOT_SUPPORTED));
    expect_call(open_ok("data/hello", 2), get_token, "", ERROR(NOT_SUPPORTED));
    send_message(&opened, "07000000 02008001 q44c940b505ca7b21" HANDLE "q1 P 'a'", 1);
    expect_reply("07000000 02008001 q44c940b505ca7b21" ERROR(ACCESS_DENIED));

    send_message(&root, SEND("fuchsia.io1/Directory.Open") "q800001 q1 P" HANDLE "'.'", 1);
    expect_greeting("00000000 02008001 <fuchsia.io1/Node.OnOpen>" NOT_SUPPORTED "00000000 q0 q0");
    cr_assert(reply.new_channel && !reply.keep_new_channel && !reply.size && !reply.close);
    send_message(&root, SEND("fuchsia.io1/Directory.Open") "q1 q1 P" HANDLE "'.'", 1);
    expect_greeting("00000000 02000001 P" NOT_SUPPORTED "00000000");
    expect_call(&root, CALL("fuchsia.io1/Node.GetAttr"), "",
                NOT_SUPPORTED "00000000 q0 q0 q0 q0 q0 q0 q0");
}

Test(io, an_unknown_flexible_method_leaves_the_connection_open)
{
    size_t before = fake_open_handles();
    expect_call(&root, FLEXIBLE_CALL("fuchsia.io/Node.FromTheFuture"), "q1",
                "q3 feffffff 00000100");
    send_message(&root, "00000000 02008001 q1234" HANDLE, 2);
    cr_assert(!reply.size && !reply.close && fake_open_handles() == before);
}

Test(io, a_malformed_message_closes_its_connection_and_leaks_no_handle)
{
    static const struct {
        const char *message;
        size_t handles;
    } to_directory[] = {
        {"", 1},
        {"07000000 02000001", 0},
        {"07000000 00000001 <fuchsia.io/Node.Close>", 0},
        {"07000000 02000002 <fuchsia.io/Node.Close>", 3},
        {CALL("fuchsia.io/Node.Unknown"), 1},
        {READ "q1", 0},
        {CALL("fuchsia.io/File.Write") "q0 P", 0},
        {SEND("fuchsia.io/Node.Close"), 0},
        {CALL("fuchsia.io/Node.Close") "q0", 0},
        {QUERY, 1},
        {QUERY "q0", 0},
        {FLAGS "q0", 0},
        {REWIND "q0", 0},
        {ATTRIBUTES "q0 q0", 0},
        {READ_DIRENTS, 0},
        {READ_DIRENTS "q1 q1", 0},
        {CALL("fuchsia.unknown/Cloneable.Clone") HANDLE, 1},
        {CLONE HANDLE, 0},
        {CLONE HANDLE, 2},
        {CLONE "q0", 1},
        {CLONE "P", 1},
        {CLONE HANDLE "q0", 1},
        {OPEN "q1 P q2 q0 P" HANDLE, 1},
        {OPEN "q1 q0 q2 q0 P" HANDLE "'.'", 1},
        {OPEN "q1 P q2 q0 P" HANDLE "'.x'", 1},
        {OPEN "q1 P q2 q0 P" HANDLE "qff", 1},
        {OPEN "P P q2 q0 P" HANDLE "'.'", 1},
        {OPEN "q1 P q2 qffffffff P" HANDLE "'.'", 1},
        {OPEN "q1 P q2 q1 P" HANDLE "'.' q10 q0 q0", 1},
        {OPEN "q1 P q2 q1 P" HANDLE "'.' 01000000 00000100", 1},
        {CALL("fuchsia.io/Directory.Unlink") "q0", 0},
        {CALL("fuchsia.io1/Directory.Watch") "q1" HANDLE, 2},
        {OPEN "q1 P q2 q3 P" HANDLE "'.' q0 q0 q4 q0", 1},
        {SEND("fuchsia.io/Node.Sync"), 0},
        {SEND("fuchsia.io/Node.ListExtendedAttributes") HANDLE, 0},
    };
    static const char *const to_file[] = {READ "q1 q1", READ_AT "q1",
                                          SEEK "q3 q0", SEEK "q100000000 q0",
                                          BACKING "q8", CALL("fuchsia.io/File.Describe") "q0",
                                          REWIND};
    for (size_t i = 0; i < COUNT_OF(to_directory); i++)
        expect_malformed(root, to_directory[i].message, to_directory[i].handles);
    for (size_t i = 0; i < COUNT_OF(to_file); i++)
        expect_malformed(*open_ok("data/hello", 2), to_file[i], 0);
}

/* Open a path under a policy that lets its damage through, and then have a verifier find it. */
static void open_and_then_fail(enum store store, enum bootpkg_verify policy, const char *url,
                               const char *path, uint64_t flags)
{
    static uint64_t workspace[1024];
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", policy);
    struct bootpkg_package package = package_at(resolver, url);
    struct bootpkg_verifier *verifier;
    struct bootpkg_node node;
    bootpkg_connect_directory(&root, &package.root);
    open_ok(path, flags);
    ASSERT_OK(bootpkg_lookup(&package.root, bootpkg_text(path), 0, &node, &error));
    ASSERT_OK(
        bootpkg_verifier_open(resolver, &node, workspace, sizeof workspace, &verifier, &error));
    ASSERT_STATUS(bootpkg_verifier_finish(verifier, &error), BOOTPKG_BLOB_DAMAGED);
}

static void expect_no_clone(void)
{
    send_message(&opened, CLONE HANDLE, 1);
    expect_greeting("00000000 02000001 P" IO_DATA_INTEGRITY "00000000");
    cr_assert(!reply.keep_new_channel && reply.status == BOOTPKG_BLOB_DAMAGED);
}

TEST_ON_BOTH_STORES(io, an_open_file_gives_nothing_once_its_blob_fails)
{
    open_and_then_fail(store, BOOTPKG_VERIFY_META, "fuchsia-boot:///holes", "bad.cm", 0xa);
    expect_call(&opened, READ, "q9", ERROR(IO_DATA_INTEGRITY));
    cr_assert(strstr(reply.error.message, "is damaged"));
    expect_call(&opened, READ_AT, "q9 q0", ERROR(IO_DATA_INTEGRITY));
    expect_call(&opened, BACKING, "q1", ERROR(IO_DATA_INTEGRITY));
    expect_call(&opened, BACKING, "q5", ERROR(IO_DATA_INTEGRITY));
    expect_no_clone();

    open_and_then_fail(store, BOOTPKG_VERIFY_NONE, "fuchsia-boot:///damaged-meta", "meta/c.cm", 2);
    expect_call(&opened, READ, "q9", ERROR(IO_DATA_INTEGRITY));
    expect_call(&opened, BACKING, "q1", ERROR(IO_DATA_INTEGRITY));
}

TEST_ON_BOTH_STORES(io, an_open_directory_gives_nothing_once_its_meta_far_fails)
{
    open_and_then_fail(store, BOOTPKG_VERIFY_NONE, "fuchsia-boot:///damaged-meta", ".", 0xd3);
    expect_call(&opened, READ_DIRENTS, "q100", IO_DATA_INTEGRITY "00000000 q0 P");
    expect_no_clone();
    cr_assert(open_path(&opened, ".", 0xd3, &root) == -42);
}
