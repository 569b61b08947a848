/*
 * Serving a series of messages. Each is led by a connection, a byte of choices, and a size.
 * Whatever comes out is traced to its blob in the image, and that is hashed by OpenSSL.
 */
#ifndef BOOTPKG_TEST_FUZZ_SERVING_H
#define BOOTPKG_TEST_FUZZ_SERVING_H

#include "resolver/package/node.h"
#include "server/call.h"
#include "server/io_2021.h"
#include "test/fuzz/reading.h"

enum {
    MOST_CONNECTIONS = 8,
    MOST_FAILURES = 8,
    MOST_BLOBS = 200,

    CHOICE_HANDLE_COUNT = 3,
    CHOICE_VERIFY_FIRST = 4, /* the connection's node */
    CHOICE_POLICY_SHIFT = 3, /* this and the next count only in the first message */
    CHOICE_ON_DEMAND = 32,
};

struct serving {
    struct bootpkg_span image;
    struct bootpkg_resolver *resolver;
    enum bootpkg_verify policy;
    struct bootpkg_connection connections[MOST_CONNECTIONS];
    size_t count;
    bool serves_io_2021;
    struct bootpkg_error failures[MOST_FAILURES]; /* each names a blob that has failed */
    size_t failure_count;
    void (*check_vmo)(const struct serving *serving, zx_handle_t vmo); /* optional */
};

/* The workspace holds junk, which counts as never set. */
static inline struct bootpkg_resolver *open_without_blobs(struct bootpkg_span image,
                                                          const struct bootpkg_options *options)
{
    struct bootpkg_span index = bootfs_file(image, TEXT("data/bootfs_packages"));
    size_t size = bootpkg_vmos_workspace_size(MOST_BLOBS, index);
    void *workspace = memset(malloc(size), 0xa5, size);
    struct bootpkg_resolver *resolver;
    MARK_UNSET(workspace, size);
    REQUIRE(bootpkg_on_demand_open(FAKE_VMAR, MOST_BLOBS, UINT64_MAX, index, options, workspace,
                                   size, &resolver, NULL) == BOOTPKG_OK);
    return resolver;
}

/* Under the policy `all`, an image with damage would not open, so a sound one stands in. */
static inline void start_serving(struct serving *serving, struct bootpkg_span input,
                                 const char *damaged_fixture)
{
    static struct bootpkg_span damaged, sound;
    if (!damaged.data) {
        damaged = fixture(damaged_fixture);
        sound = fixture("small.bootfs");
    }
    enum bootpkg_verify policy = (load8(input, 1) >> CHOICE_POLICY_SHIFT) % 4;
    *serving =
        (struct serving){.image = policy == BOOTPKG_VERIFY_ALL ? sound : damaged, .policy = policy};
    MARK_UNSET(serving->connections, sizeof serving->connections);
    struct bootpkg_options options = {.verify = policy, .backends = fuzz_backends()};
    memset(options.context_key, 'k', sizeof options.context_key);
    options.bootfs_vmo = fake_vmo(serving->image);
    if (load8(input, 1) & CHOICE_ON_DEMAND && policy != BOOTPKG_VERIFY_ALL)
        serving->resolver = open_without_blobs(serving->image, &options);
    else
        REQUIRE(open_on(BOOTFS_STORE, serving->image, options, &serving->resolver, NULL) ==
                BOOTPKG_OK);
}

/* The root of a package; or of /boot, if there is one, when the image has no such package. */
static inline struct bootpkg_node root_of(const struct serving *serving, const char *url)
{
    struct bootpkg_package package;
    struct bootpkg_error error;
    enum bootpkg_status status;
    do
        status =
            bootpkg_resolve_package(serving->resolver, NULL, bootpkg_text(url), &package, &error);
    while (supply_from(serving->image, serving->resolver, status, &error));
    if (status != BOOTPKG_OK)
        status = bootpkg_lookup_boot(serving->resolver, &package.root, NULL);
    (void)status;
    return package.root;
}

/* Bytes of this BOOTFS entry have come out. */
static inline void check_source(const struct serving *serving,
                                const struct bootpkg_bootfs_entry *entry)
{
    struct bootpkg_hash root;
    if (!entry_root(entry->name, &root))
        return;
    for (size_t i = 0; i < serving->failure_count; i++)
        REQUIRE(!strstr(serving->failures[i].message, HASH(&root)));
    if (checks_blobs(serving->policy))
        REQUIRE(same_root(true_root(entry->contents), root));
}

/* The fake kernel's VMOs are the image's own bytes, unless they are copies. */
static inline void check_vmo(const struct serving *serving, zx_handle_t vmo)
{
    struct bootpkg_span bytes = fake_bytes(vmo);
    REQUIRE(!(fake_rights(vmo) & ZX_RIGHT_WRITE));
    touch(bytes);
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(serving->image, &entry);)
        if (bytes.size && lies_in(entry.contents, bytes))
            check_source(serving, &entry);
    if (serving->check_vmo)
        serving->check_vmo(serving, vmo);
}

/* What a file's Read gave must be in the blob that the file is, or is in. */
static inline void check_read(const struct serving *serving, const struct node *file,
                              struct bootpkg_span bytes)
{
    struct bootpkg_span name = bootpkg_store_name(file->resolver->store, file->slot);
    char path[80];
    snprintf(path, sizeof path, "blob/%.*s", SPAN(name.data ? name : TEXT("")));
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(serving->image, &entry);) {
        if (!span_equal(entry.name, bootpkg_text(path)))
            continue;
        struct bootpkg_span whole = file->kind == NODE_HASH_FILE ? name : entry.contents;
        REQUIRE(memmem(whole.data, whole.size, bytes.data, bytes.size));
        check_source(serving, &entry);
    }
}

/* The bytes of a reply to Read or ReadAt; none for any other. */
static inline struct bootpkg_span bytes_read(const struct bootpkg_reply *reply)
{
    struct bootpkg_span message = span_of(reply->bytes, reply->size);
    uint64_t ordinal = load64(message, 8);
    if ((ordinal == FILE_READ || ordinal == FILE_READ_AT) && load64(message, 16) == RESULT_SUCCESS)
        return span_first(span_after(message, 48), load64(message, 32));
    if (ordinal == OLD_FILE_READ || ordinal == OLD_FILE_READ_AT)
        return span_first(span_after(message, 40), load64(message, 24));
    return NO_SPAN;
}

/* All of /boot would be slow, and so would more than a loader's lib/. */
static inline void verify_connection(struct serving *serving, const struct connection *connection)
{
    struct bootpkg_node scope = connection->node, *node = &scope;
    struct bootpkg_error error;
    enum bootpkg_status status;
    if (!node_of(node)->resolver || node_of(node)->kind == NODE_BOOT_DIRECTORY ||
        (connection->protocol == LOADER &&
         bootpkg_lookup(&connection->node, TEXT("lib"), 0, node, NULL) != BOOTPKG_OK))
        return;
    do
        status = verify(serving->resolver, node, &error);
    while (supply_from(serving->image, serving->resolver, status, &error));
    if (status == BOOTPKG_BLOB_DAMAGED && serving->failure_count < MOST_FAILURES)
        serving->failures[serving->failure_count++] = error;
}

static inline void serve_one(struct serving *serving, struct bootpkg_span lead,
                             struct bootpkg_span message)
{
    struct bootpkg_reply reply;
    struct bootpkg_connection *connection = &serving->connections[load8(lead, 0) % serving->count];
    const struct bootpkg_node *node = &((struct connection *)connection)->node;
    zx_handle_t handles[CHOICE_HANDLE_COUNT];
    size_t handle_count = load8(lead, 1) & CHOICE_HANDLE_COUNT;
    for (size_t i = 0; i < handle_count; i++)
        handles[i] = fake_channel();
    if (load8(lead, 1) & CHOICE_VERIFY_FIRST)
        verify_connection(serving, (struct connection *)connection);
    do
        (serving->serves_io_2021 ? bootpkg_serve_with_io_2021 : bootpkg_serve)(
            connection, message, handles, handle_count, &reply);
    while (supply_from(serving->image, serving->resolver, reply.status, &reply.error));

    REQUIRE(reply.size <= sizeof reply.bytes && reply.size % 8 == 0 &&
            reply.greeting_size <= sizeof reply.greeting);
    touch(span_of(reply.bytes, reply.size));
    touch(span_of(reply.greeting, reply.greeting_size));
    succeeded(reply.status, &reply.error);
    if (bytes_read(&reply).size)
        check_read(serving, node_of(node), bytes_read(&reply));
    for (size_t i = 0; i < reply.handle_count; i++) {
        check_vmo(serving, reply.handles[i]);
        zx_handle_close(reply.handles[i]);
    }
    zx_handle_close(reply.new_channel);
    if (reply.keep_new_channel && serving->count < MOST_CONNECTIONS)
        serving->connections[serving->count++] = reply.new_connection;
}

/* No handle may leak. */
static inline void serve_all(struct serving *serving, struct bootpkg_span rest)
{
    for (struct bootpkg_span lead, message;
         span_take(&rest, 4, &lead) && span_take(&rest, load16(lead, 2), &message);) {
        message = copy_of(message);
        serve_one(serving, lead, message);
        free((void *)message.data);
    }
    zx_handle_close(serving->resolver->options.bootfs_vmo);
    bootpkg_vmos_close(serving->resolver);
    free(serving->resolver);
    REQUIRE(fake_open_handles() == 0);
}

#endif
