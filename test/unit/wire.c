#include "test/unit/wire.h"
#include <openssl/sha.h>
#include <stdlib.h>

struct bootpkg_reply reply;
bool serves_io_2021;

struct bootpkg_span bytes_of(const char *text)
{
    uint8_t bytes[16384] = {0};
    size_t size = 0;
    while (*text) {
        char first = *text++, *end;
        if (first == 'P' || first == 'q') {
            uint64_t word = first == 'P' ? UINT64_MAX : strtoull(text, &end, 16);
            text = first == 'P' ? text : end;
            memcpy(bytes + size, &word, 8);
            size += 8;
        } else if (first == '<') {
            uint8_t digest[32];
            SHA256((const uint8_t *)text, strcspn(text, ">"), digest);
            digest[7] &= 0x7f;
            memcpy(bytes + size, digest, 8);
            size += 8;
            text = strchr(text, '>') + 1;
        } else if (first == '\'' || first == '"') {
            while (*text++ != first)
                bytes[size++] = (uint8_t)text[-1];
            size = first == '"' ? size : round_up(size, 8);
        } else if (first != ' ') {
            bytes[size++] = (uint8_t)(hex_value((uint8_t)first) * 16 + hex_value((uint8_t)*text++));
        }
    }
    return copy_of(span_of(bytes, size));
}

void send_message(struct bootpkg_connection *connection, const char *message, size_t handles)
{
    zx_handle_t *channels = handles ? malloc(handles * sizeof *channels) : NULL;
    for (size_t i = 0; i < handles; i++)
        channels[i] = fake_channel();
    memset(&reply, 0xaa, sizeof reply);
    (serves_io_2021 ? bootpkg_serve_with_io_2021 : bootpkg_serve)(connection, bytes_of(message),
                                                                  channels, handles, &reply);
    free(channels);
}

static void expect_bytes(struct bootpkg_span actual, const char *expected)
{
    size_t common = bootpkg_span_common(actual, bytes_of(expected));
    cr_assert(span_equal(actual, bytes_of(expected)),
              "%zu bytes, with %016lx at %zu, are not: %.300s", actual.size,
              load64(actual, common / 8 * 8), common / 8 * 8, expected);
}

void expect_reply(const char *expected)
{
    expect_bytes(span_of(reply.bytes, reply.size), expected);
}

void expect_greeting(const char *expected)
{
    expect_bytes(span_of(reply.greeting, reply.greeting_size), expected);
}

void expect_call(struct bootpkg_connection *connection, const char *header, const char *arguments,
                 const char *body)
{
    send_message(connection, layout("%s %s", header, arguments), 0);
    expect_reply(layout("%s %s", header, body));
    cr_assert(!reply.new_channel && reply.close == (strstr(header, "Close") != NULL));
}

int32_t open_path(struct bootpkg_connection *directory, const char *path, uint64_t flags,
                  struct bootpkg_connection *opened)
{
    send_message(directory,
                 layout(SEND("fuchsia.io/Directory.Open3") "q%zx P q%lx q0 P" HANDLE "'%s'",
                        strlen(path), flags, path),
                 1);
    cr_assert(reply.size == 0 && !reply.close && reply.new_channel, "%s", reply.error.message);
    zx_handle_close(reply.new_channel);
    if (reply.keep_new_channel) {
        *opened = reply.new_connection;
        return 0;
    }
    int32_t status = (int32_t)load32(span_of(reply.greeting, reply.greeting_size), 16);
    expect_greeting(layout("00000000 02000001 P q%x", status));
    return status;
}

void expect_malformed(struct bootpkg_connection connection, const char *message, size_t handles)
{
    size_t before = fake_open_handles();
    send_message(&connection, message, handles);
    cr_assert(reply.close && !reply.size && !reply.handle_count && !reply.new_channel &&
                  reply.status == BOOTPKG_MALFORMED,
              "%s", message);
    cr_assert(fake_open_handles() == before, "%s", message);
}
