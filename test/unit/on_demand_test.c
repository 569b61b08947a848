/* Blobs that are supplied as they are needed. */
#include "test/unit/images.h"
#include "test/unit/wire.h"
#include <stdlib.h>
#include <sys/mman.h>

#define HOLES "fuchsia-boot:///holes"

static struct bootpkg_span image;
static struct bootpkg_resolver *resolver;
static struct bootpkg_component component;
static struct bootpkg_package package;
static struct bootpkg_node file;
static enum bootpkg_status outcome;
static size_t supplied;

static void start(const char *name)
{
    image = fixture(name);
    resolver = open_on_demand(image, (struct bootpkg_options){0}, 200);
}

/* Make a call until it needs no more, and leave its last status in `outcome`. */
#define SUPPLYING(call)                                                         \
    for (supplied = 0; supply_from(image, resolver, outcome = (call), &error);) \
    cr_assert(++supplied < 200)

static void resolve_package(const char *url)
{
    SUPPLYING(bootpkg_resolve_package(resolver, NULL, bootpkg_text(url), &package, &error));
    cr_assert(outcome == BOOTPKG_OK, "%s", error.message);
}

Test(on_demand, a_resolve_needs_only_the_blobs_that_it_reads)
{
    const struct {
        const char *url;
        size_t blobs;
        enum bootpkg_status status;
    } cases[] = {
        {APP "#meta/app.cm", 1, BOOTPKG_OK},
        {APP "#meta/app.cm", 0, BOOTPKG_OK},
        {APP "#blob.cm", 1, BOOTPKG_OK},
        {APP "#meta/big.cm", 1, BOOTPKG_OK},
        {"fuchsia-boot:///absent#meta/c.cm", 0, BOOTPKG_PACKAGE_NOT_FOUND},
        {"fuchsia-boot:///missing-meta#meta/c.cm", 1, BOOTPKG_BLOB_MISSING},
        {"fuchsia-boot:///damaged-meta#meta/c.cm", 1, BOOTPKG_BLOB_DAMAGED},
        {HOLES "#gone.cm", 2, BOOTPKG_MANIFEST_UNREADABLE},
        {HOLES "#bad.cm", 1, BOOTPKG_MANIFEST_UNREADABLE},
        {"fuchsia-boot:///unsorted#none.cm", 1, BOOTPKG_MANIFEST_NOT_FOUND},
    };
    start("zoo.bootfs");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SUPPLYING(bootpkg_resolve(resolver, NULL, bootpkg_text(cases[i].url), &component, &error));
        cr_assert(outcome == cases[i].status && supplied == cases[i].blobs, "case %zu", i);
    }
    bootpkg_vmos_close(resolver);
    cr_assert(fake_open_handles() == 0 && fake_mappings() == 0);
}

Test(on_demand, a_lookup_names_its_blob_however_long_its_path)
{
    struct bootpkg_hash root;
    char path[4096] = {0};
    for (size_t i = 0; i < sizeof path - 1; i++)
        path[i] = i % 200 == 199 ? '/' : '\1';
    struct bootpkg_blob far = blob_of(far_of(FILES({"meta/contents", layout("%s=" ROOT, path)})));
    start("small.bootfs");
    ASSERT_OK(
        bootpkg_supply_blob(resolver, &far.root, fake_vmo(far.bytes), far.bytes.size, &error));
    ASSERT_OK(bootpkg_package_open(resolver, &far.root, &package, &error));
    ASSERT_STATUS(bootpkg_lookup(&package.root, bootpkg_text(path), 0, &file, &error),
                  BOOTPKG_BLOB_NEEDED);
    cr_assert(bootpkg_needed_blob(BOOTPKG_BLOB_NEEDED, &error, &root));
    cr_assert_str_eq(HASH(&root), ROOT);
    cr_assert(!bootpkg_needed_blob(BOOTPKG_BLOB_MISSING, &error, &root));
    cr_assert(!bootpkg_needed_blob(BOOTPKG_BLOB_NEEDED, NULL, &root));

    ASSERT_OK(bootpkg_supply_blob(resolver, &(struct bootpkg_hash){{0}}, 0, 0, &error));
    SUPPLYING(bootpkg_lookup(&package.root, bootpkg_text(path), 0, &file, &error));
    cr_assert(outcome == BOOTPKG_BLOB_MISSING && supplied == 1);
    ASSERT_MESSAGE("blob " ROOT " is missing");
}

Test(on_demand, a_verifier_needs_all_its_scope_before_it_needs_room)
{
    static uint64_t workspace[1024];
    struct bootpkg_verifier *verifier;
    struct bootpkg_span bytes;
    start("zoo.bootfs");
    resolve_package(APP);
    size_t size = bootpkg_verifier_workspace_size(resolver, &package.root);
    SUPPLYING(bootpkg_verifier_open(resolver, &package.root, workspace, size, &verifier, &error));
    cr_assert(outcome == BOOTPKG_NO_WORKSPACE && supplied == 5);
    size = bootpkg_verifier_workspace_size(resolver, &package.root);
    ASSERT_OK(bootpkg_verifier_open(resolver, &package.root, workspace, size, &verifier, &error));
    ASSERT_OK(bootpkg_verifier_finish(verifier, &error));
    ASSERT_OK(read_path(&package.root, "data/hello", &bytes));
    ASSERT_TEXT(bytes, "hello world");
    cr_assert(bootpkg_get_counts(resolver).blobs_hashed == 6);

    resolve_package(HOLES);
    SUPPLYING(bootpkg_verifier_open(resolver, &package.root, workspace, sizeof workspace, &verifier,
                                    &error));
    ASSERT_STATUS(bootpkg_verifier_finish(verifier, &error), BOOTPKG_BLOB_DAMAGED);
}

Test(on_demand, a_large_blob_is_needed_until_a_verifier_has_checked_it)
{
    static uint64_t workspaces[2][1024];
    struct bootpkg_verifier *verifier;
    struct bootpkg_hash needed;
    struct bootpkg_span bytes;
    ASSERT_OK(bootpkg_on_demand_open(FAKE_VMAR, 2, strlen("small"), NO_SPAN, NULL, workspaces[0],
                                     sizeof workspaces[0], &resolver, &error));
    struct bootpkg_blob blobs[] = {blob_of(TEXT("small")), blob_of(TEXT("larger"))};
    for (size_t i = 0; i < COUNT_OF(blobs); i++) {
        ASSERT_OK(bootpkg_supply_blob(resolver, &blobs[i].root, fake_vmo(blobs[i].bytes),
                                      BOOTPKG_SIZE_OF_VMO, &error));
        ASSERT_OK(bootpkg_lookup_blob(resolver, &blobs[i].root, 0, &file, &error));
        ASSERT_STATUS(bootpkg_read(&file, &bytes, &error), i ? BOOTPKG_BLOB_NEEDED : BOOTPKG_OK);
    }
    cr_assert(bootpkg_needed_blob(BOOTPKG_BLOB_NEEDED, &error, &needed));
    cr_assert_str_eq(HASH(&needed), HASH(&blobs[1].root));
    cr_assert(!bytes.data && bootpkg_get_counts(resolver).blobs_hashed == 1);
    ASSERT_OK(bootpkg_verifier_open(resolver, &file, workspaces[1], sizeof workspaces[1], &verifier,
                                    &error));
    ASSERT_OK(bootpkg_verifier_finish(verifier, &error));
    ASSERT_OK(bootpkg_read(&file, &bytes, &error));
    ASSERT_TEXT(bytes, "larger");
}

/* Each time that it needs a blob, the request must have had no effect. */
static void serve_supplying(struct bootpkg_connection *connection, const char *message,
                            size_t handle_count, size_t blobs)
{
    zx_handle_t channel = fake_channel();
    for (supplied = 0;; supplied++) {
        struct bootpkg_connection before = *connection;
        size_t handles = fake_open_handles();
        bootpkg_serve(connection, bytes_of(message), &channel, handle_count, &reply);
        if (reply.status != BOOTPKG_BLOB_NEEDED)
            break;
        cr_assert(!reply.size && !reply.handle_count && !reply.close && !reply.new_channel &&
                  !reply.greeting_size && !reply.keep_new_channel);
        cr_assert(fake_open_handles() == handles && !memcmp(&before, connection, sizeof before));
        cr_assert(supply_from(image, resolver, reply.status, &reply.error));
    }
    cr_assert(supplied == blobs, "%s needed %zu", message, supplied);
}

Test(on_demand, a_request_is_served_whole_or_not_at_all)
{
    struct bootpkg_connection connection;
    start("libs.bootfs");
    bootpkg_connect_component_resolver(&connection, resolver);
    serve_supplying(
        &connection,
        CALL("fuchsia.component.resolution/Resolver.Resolve") "q1f P '" APP "#meta/big.cm'", 0, 2);
    cr_assert(reply.status == BOOTPKG_OK && reply.keep_new_channel);
    connection = reply.new_connection;
    serve_supplying(&connection,
                    SEND("fuchsia.io/Directory.Open3") "qa P q2 q0 P" HANDLE "'data/hello'", 1, 1);
    connection = reply.new_connection;
    expect_call(&connection, CALL("fuchsia.io/File.Read"), "q5", "q1 q18 q5 P 'hello'");

    bootpkg_connect_package_resolver(&connection, resolver);
    serve_supplying(&connection,
                    CALL("fuchsia.pkg/PackageResolver.Resolve") "q14 P" HANDLE "'" LIBS "'", 1, 1);
    cr_assert(reply.status == BOOTPKG_OK && reply.keep_new_channel);

    resolve_package(LIBS);
    bootpkg_connect_loader(&connection, &package.root);
    send_message(&connection, CALL("fuchsia.ldsvc/Loader.Config") "q4 P 'asan'", 0);
    serve_supplying(&connection, CALL("fuchsia.ldsvc/Loader.LoadObject") "q4 P 'a.so'", 0, 1);
    ASSERT_TEXT(fake_bytes(reply.handles[0]), "lib/asan/a.so");
}

Test(on_demand, a_given_size_is_the_blobs_and_the_first_answer_stands)
{
    struct bootpkg_hash root = blob_of(TEXT("blob")).root;
    struct bootpkg_span bytes;
    zx_handle_t vmo;
    start("small.bootfs");
    ASSERT_STATUS(bootpkg_supply_blob(resolver, &root, fake_vmo(TEXT("blob")), 4097, &error),
                  BOOTPKG_TRUNCATED);
    ASSERT_MESSAGE(": it has 4097 bytes, but its VMO has only 4096");
    ASSERT_OK(bootpkg_supply_blob(resolver, &root, fake_vmo(TEXT("blob, and more")), 4, &error));
    ASSERT_OK(bootpkg_supply_blob(resolver, &root, fake_vmo(TEXT("other")), 5, &error));
    ASSERT_OK(bootpkg_supply_blob(resolver, &root, 0, 0, &error));
    cr_assert(fake_open_handles() == 1 && fake_mappings() == 0);

    ASSERT_OK(bootpkg_lookup_blob(resolver, &root, 0, &file, &error));
    ASSERT_OK(bootpkg_read(&file, &bytes, &error));
    ASSERT_TEXT(bytes, "blob");
    ASSERT_OK(bootpkg_vmo_get(&file, false, &vmo, &error));
    ASSERT_TEXT(fake_bytes(vmo), "blob");
}

/* These share all but their last bits, which makes the deepest tree that there can be. */
Test(on_demand, takes_as_many_roots_as_it_has_room_for)
{
    struct bootpkg_hash root = {{0}};
    resolver = open_on_demand(NO_SPAN, (struct bootpkg_options){0}, 512);
    for (int is_supplied = 0; is_supplied < 2; is_supplied++) {
        for (unsigned i = 0; i < 512; i++) {
            root.bytes[30] = (uint8_t)(i >> 8);
            root.bytes[31] = (uint8_t)i;
            ASSERT_STATUS(bootpkg_lookup_blob(resolver, &root, 0, &file, &error),
                          is_supplied ? BOOTPKG_BLOB_MISSING : BOOTPKG_BLOB_NEEDED);
            ASSERT_OK(bootpkg_supply_blob(resolver, &root, 0, 0, &error));
        }
    }
    root.bytes[0] = 1;
    ASSERT_STATUS(bootpkg_supply_blob(resolver, &root, fake_vmo(TEXT("")), 0, &error),
                  BOOTPKG_OVER_LIMIT);
    ASSERT_MESSAGE("room for only 512");
    cr_assert(fake_open_handles() == 0);
}

Test(on_demand, opening_touches_no_room_for_blobs)
{
    enum {
        MOST = 1 << 20
    };
    static unsigned char is_resident[32768];
    struct bootpkg_span index = TEXT("a/0=" ROOT "\n");
    size_t size = bootpkg_vmos_workspace_size(MOST, index), touched = 0;
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    madvise(pages, size, MADV_NOHUGEPAGE);
    ASSERT_OK(bootpkg_on_demand_open(FAKE_VMAR, MOST, UINT64_MAX, index, NULL, pages, size,
                                     &resolver, &error));
    cr_assert(size / PAGE_BYTES < sizeof is_resident && mincore(pages, size, is_resident) == 0);
    for (size_t page = 0; page < sizeof is_resident; page++)
        touched += is_resident[page] & 1;
    cr_assert(touched == 2, "%zu pages", touched);
}

Test(on_demand, refuses_what_it_cannot_do)
{
    static uint64_t workspace[1024];
    ASSERT_STATUS(bootpkg_on_demand_open(FAKE_VMAR, 1, UINT64_MAX, NO_SPAN,
                                         &(struct bootpkg_options){.verify = BOOTPKG_VERIFY_ALL},
                                         workspace, sizeof workspace, &resolver, &error),
                  BOOTPKG_INVALID_OPTIONS);
    ASSERT_STATUS(bootpkg_on_demand_open(FAKE_VMAR, 1000, UINT64_MAX, NO_SPAN, NULL, workspace,
                                         sizeof workspace, &resolver, &error),
                  BOOTPKG_NO_WORKSPACE);
    resolver = open_fixture(VMO_STORE, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    ASSERT_STATUS(bootpkg_supply_blob(resolver, &(struct bootpkg_hash){{0}}, 0, 0, &error),
                  BOOTPKG_INVALID_OPTIONS);
}
