/* Serving a series of messages, each led by a connection, a count of handles and a size. */
#ifndef BOOTPKG_TEST_FUZZ_SERVING_H
#define BOOTPKG_TEST_FUZZ_SERVING_H

#include "test/fuzz/fuzz.h"
#include "test/support/fixture.h"

enum {
    MOST_CONNECTIONS = 8
};

/* No handle may leak, and `check` sees each that is sent. */
static inline void serve_all(struct bootpkg_span rest, const struct bootpkg_connection *first,
                             size_t count, void (*check)(zx_handle_t handle))
{
    static struct bootpkg_reply reply;
    struct bootpkg_connection connections[MOST_CONNECTIONS];
    size_t open_handles = fake_open_handles();
    memcpy(connections, first, count * sizeof *first);
    for (struct bootpkg_span lead, message;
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
            check(reply.handles[reply.handle_count]);
            zx_handle_close(reply.handles[reply.handle_count]);
        }
        zx_handle_close(reply.new_channel);
        REQUIRE(fake_open_handles() == open_handles);
        if (reply.keep_new_channel && count < MOST_CONNECTIONS)
            connections[count++] = reply.new_connection;
    }
}

#endif
