/* A small client for FIDL, and for fuchsia.io. */
#include "qemu/runtime/runtime.h"
#include "url/name.h"

/* Offsets in a reply, whose body starts with a status or with a result union. */
enum {
    STATUS_AT = FIDL_HEADER_SIZE,
    AFTER_STATUS = STATUS_AT + sizeof(uint64_t),
    RESULT_VARIANT_AT = FIDL_HEADER_SIZE,
    RESULT_ERROR_AT = RESULT_VARIANT_AT + sizeof(uint64_t),
    AFTER_RESULT = RESULT_ERROR_AT + FIDL_ENVELOPE_SIZE
};

zx_status_t receive(zx_handle_t channel, struct received *message)
{
    static uint8_t bytes[ZX_CHANNEL_MAX_MSG_BYTES];
    uint32_t size = 0;
    zx_status_t status = zx_object_wait_one(channel, ZX_CHANNEL_READABLE | ZX_CHANNEL_PEER_CLOSED,
                                            ZX_TIME_INFINITE, NULL);
    if (status == ZX_OK)
        status = zx_channel_read(channel, 0, bytes, message->handles, sizeof bytes,
                                 COUNT_OF(message->handles), &size, &message->handle_count);
    message->bytes = span_of(bytes, status == ZX_OK ? size : 0);
    if (load64(message->bytes, FIDL_ORDINAL_AT) == EPITAPH_ORDINAL)
        return (zx_status_t)load32(message->bytes, STATUS_AT);
    return status;
}

struct bootpkg_fidl_writer begin_request(uint64_t ordinal, bool expects_reply)
{
    static uint8_t bytes[MAX_PATH_SIZE + 256];
    struct bootpkg_fidl_writer request = {bytes, 0};
    bootpkg_fidl_put_header(&request, expects_reply, 0, ordinal);
    return request;
}

zx_status_t send_request(zx_handle_t channel, struct bootpkg_fidl_writer request,
                         zx_handle_t handle)
{
    return zx_channel_write(channel, 0, request.bytes, request.size, &handle, handle != 0);
}

zx_status_t receive_result(zx_handle_t channel, struct received *reply)
{
    zx_status_t status = receive(channel, reply);
    if (status != ZX_OK || load64(reply->bytes, RESULT_VARIANT_AT) == RESULT_SUCCESS)
        return status;
    return (zx_status_t)load32(reply->bytes, RESULT_ERROR_AT);
}

zx_status_t open_at(zx_handle_t directory, const char *path, uint64_t flags, zx_handle_t *node)
{
    struct bootpkg_span name = bootpkg_text(path);
    zx_handle_t server;
    if (name.size > MAX_PATH_SIZE)
        return ZX_ERR_BAD_PATH;
    zx_status_t status = zx_channel_create(0, node, &server);
    if (status != ZX_OK)
        return status;
    struct bootpkg_fidl_writer request = begin_request(DIRECTORY_OPEN, false);
    bootpkg_fidl_put_count(&request, name.size);
    bootpkg_fidl_put(&request, flags | IO_SEND_REPRESENTATION);
    bootpkg_fidl_put_count(&request, 0);
    bootpkg_fidl_put(&request, FIDL_HANDLE_PRESENT);
    bootpkg_fidl_put_bytes(&request, name);

    struct received representation;
    status = send_request(directory, request, server);
    if (status == ZX_OK)
        status = receive(*node, &representation);
    if (status != ZX_OK)
        zx_handle_close(*node);
    return status;
}

zx_status_t open_path(const char *path, uint64_t flags, zx_handle_t *node)
{
    struct bootpkg_span rest = bootpkg_text(path);
    if (!span_skip(&rest, bootpkg_text(namespace_path())) || (rest.size && rest.data[0] != '/'))
        return ZX_ERR_NOT_FOUND;
    return open_at(namespace_directory(), rest.size ? (const char *)rest.data : ".", flags, node);
}

static zx_status_t ask_for_bytes(zx_handle_t channel, uint64_t ordinal)
{
    struct bootpkg_fidl_writer request = begin_request(ordinal, true);
    bootpkg_fidl_put(&request, IO_MAX_TRANSFER);
    return send_request(channel, request, 0);
}

static struct bootpkg_span bytes_at(struct received reply, size_t offset)
{
    return span_first(span_after(reply.bytes, offset + FIDL_HEADER_SIZE),
                      load64(reply.bytes, offset));
}

zx_status_t read_some(zx_handle_t file, struct bootpkg_span *bytes)
{
    struct received reply = {0};
    zx_status_t status = ask_for_bytes(file, FILE_READ);
    if (status == ZX_OK)
        status = receive_result(file, &reply);
    *bytes = bytes_at(reply, AFTER_RESULT);
    return status;
}

zx_status_t list_directory(zx_handle_t directory,
                           void (*visit)(struct bootpkg_span name, bool is_directory))
{
    for (;;) {
        struct received reply = {0};
        zx_status_t status = ask_for_bytes(directory, DIRECTORY_READ_DIRENTS);
        if (status == ZX_OK)
            status = receive(directory, &reply);
        if (status == ZX_OK)
            status = (zx_status_t)load32(reply.bytes, STATUS_AT);
        struct bootpkg_span records = bytes_at(reply, AFTER_STATUS), header, name;
        if (status != ZX_OK || !records.size)
            return status;
        while (span_take(&records, DIRENT_HEADER_SIZE, &header) &&
               span_take(&records, load8(header, DIRENT_NAME_SIZE_AT), &name))
            if (!span_equal(name, TEXT(".")))
                visit(name, load8(header, DIRENT_TYPE_AT) == DIRENT_DIRECTORY);
    }
}

zx_status_t print_file(zx_handle_t file)
{
    struct bootpkg_span bytes;
    zx_status_t status;
    bool line_is_open = false;
    while ((status = read_some(file, &bytes)) == ZX_OK && bytes.size) {
        zx_debug_write((const char *)bytes.data, bytes.size);
        line_is_open = bytes.data[bytes.size - 1] != '\n';
    }
    zx_debug_write("\n", line_is_open);
    return status;
}

int32_t harness_read_file(const char *path, void *buffer, size_t capacity, size_t *size)
{
    zx_handle_t file;
    struct bootpkg_span part;
    *size = 0;
    zx_status_t status = open_path(path, IO_READ_BYTES | IO_PROTOCOL_FILE, &file);
    if (status != ZX_OK)
        return status;
    for (; (status = read_some(file, &part)) == ZX_OK && part.size; *size += part.size)
        if (*size < capacity)
            memcpy((char *)buffer + *size, part.data, min_size(part.size, capacity - *size));
    zx_handle_close(file);
    return status == ZX_OK && *size > capacity ? ZX_ERR_BUFFER_TOO_SMALL : status;
}
