/* A series of messages, each led by a connection, a count of handles and a size. No handle may
 * leak. */
#include "test/fuzz/fuzz.h"

enum {
    FIRST_CONNECTIONS = 4,
    MOST_CONNECTIONS = 8
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct bootpkg_connection first[FIRST_CONNECTIONS];
    static struct bootpkg_resolver *resolver;
    static struct bootpkg_reply reply;
    if (!resolver) {
        struct bootpkg_package app;
        struct bootpkg_node boot;
        resolver = open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
        REQUIRE(bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///app"), &app, NULL) ==
                    BOOTPKG_OK &&
                bootpkg_lookup_boot(resolver, &boot, NULL) == BOOTPKG_OK);
        bootpkg_connect_directory(&first[0], &app.root);
        bootpkg_connect_directory(&first[1], &boot);
        bootpkg_connect_component_resolver(&first[2], resolver);
        bootpkg_connect_package_resolver(&first[3], resolver);
    }

    struct bootpkg_connection connections[MOST_CONNECTIONS];
    size_t count = FIRST_CONNECTIONS, open_handles = fake_open_handles();
    memcpy(connections, first, sizeof first);
    for (struct bootpkg_span rest = span_of(data, size), lead, message;
         span_take(&rest, 4, &lead) && span_take(&rest, load16(lead, 2), &message);) {
        zx_handle_t handles[3];
        size_t handle_count = load8(lead, 1) % 4;
        for (size_t i = 0; i < handle_count; i++)
            handles[i] = fake_channel();
        message = copy_of(message);
        bootpkg_serve(&connections[load8(lead, 0) % count], message, handles, handle_count, &reply);
        free((void *)message.data);

        REQUIRE(reply.size <= sizeof reply.bytes && reply.size % 8 == 0 &&
                reply.greeting_size <= sizeof reply.greeting);
        succeeded(reply.status, &reply.error);
        while (reply.handle_count) {
            REQUIRE(!(fake_rights(reply.handles[--reply.handle_count]) & ZX_RIGHT_WRITE));
            zx_handle_close(reply.handles[reply.handle_count]);
        }
        zx_handle_close(reply.new_channel);
        REQUIRE(fake_open_handles() == open_handles);
        if (reply.keep_new_channel && count < MOST_CONNECTIONS)
            connections[count++] = reply.new_connection;
    }
    return 0;
}
