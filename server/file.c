/* fuchsia.io.File */
#include "server/call.h"

enum {
    SEEK_FROM_START,
    SEEK_FROM_CURRENT,
    SEEK_FROM_END
};

/* Returns how many bytes were read. */
static size_t reply_bytes(struct call *call, uint64_t offset)
{
    uint64_t count = load64(call->arguments, 0);
    bool may_read = call->connection->rights & IO_READ_BYTES;
    if (!bootpkg_call_decoded(call))
        return 0;
    if (!may_read || count > IO_MAX_TRANSFER) {
        bootpkg_reply_error(call, may_read ? ZX_ERR_OUT_OF_RANGE : ZX_ERR_BAD_HANDLE);
        return 0;
    }
    struct bootpkg_span bytes;
    call->reply->status = bootpkg_read(&call->connection->node, &bytes, &call->reply->error);
    if (call->reply->status != BOOTPKG_OK) {
        bootpkg_reply_error(call, bootpkg_status_to_zx(call->reply->status));
        return 0;
    }
    bytes = span_first(span_after(bytes, offset), count);
    bootpkg_reply_begin(call);
    bootpkg_fidl_put_vector(&call->out, bytes);
    bootpkg_reply_end(call);
    return bytes.size;
}

static void handle_read(struct call *call)
{
    call->connection->file.offset += reply_bytes(call, call->connection->file.offset);
}

static void handle_read_at(struct call *call)
{
    reply_bytes(call, load64(call->arguments, WIRE_U64));
}

static void handle_seek(struct call *call)
{
    uint64_t origin = load64(call->arguments, 0), offset; /* with its padding */
    bootpkg_fidl_require(&call->rest, origin <= SEEK_FROM_END, "the seek origin is unknown");
    if (!bootpkg_call_decoded(call))
        return;
    uint64_t base = origin == SEEK_FROM_START     ? 0
                    : origin == SEEK_FROM_CURRENT ? call->connection->file.offset
                                                  : bootpkg_stat(&call->connection->node).size;
    int64_t distance = (int64_t)load64(call->arguments, WIRE_U64);
    offset = base + (uint64_t)distance;
    if ((distance < 0) != (offset < base)) {
        bootpkg_reply_error(call, ZX_ERR_INVALID_ARGS);
        return;
    }
    call->connection->file.offset = offset;
    bootpkg_reply_begin(call);
    bootpkg_fidl_put(&call->out, offset);
    bootpkg_reply_end(call);
}

static void handle_describe(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    bootpkg_fidl_put_count(&call->out, 1);
    bootpkg_fidl_put_inline(&call->out, call->connection->file.is_append, 0);
}

/* Nothing can be written, so the mode is only remembered. */
static void handle_set_flags(struct call *call)
{
    uint64_t flags = load64(call->arguments, 0);
    if (!bootpkg_call_decoded(call))
        return;
    if (flags & ~IO_FILE_APPEND) {
        bootpkg_reply_error(call, ZX_ERR_INVALID_ARGS);
        return;
    }
    call->connection->file.is_append = flags;
    bootpkg_reply_inline(call, 0, 0);
}

static zx_status_t get_backing_memory(struct call *call, uint32_t flags, zx_handle_t *vmo)
{
    uint64_t needed = (flags & VMO_READ ? IO_READ_BYTES : 0) |
                      (flags & VMO_WRITE ? IO_WRITE_BYTES : 0) |
                      (flags & VMO_EXECUTE ? IO_EXECUTE : 0);
    if (flags & VMO_PRIVATE && flags & VMO_SHARED)
        return ZX_ERR_INVALID_ARGS;
    if (needed & ~call->connection->rights)
        return ZX_ERR_ACCESS_DENIED;
    struct vmo_request request = {.needed = ZX_RIGHT_TRANSFER |
                                            (flags & VMO_READ ? ZX_RIGHT_READ : 0) |
                                            (flags & VMO_EXECUTE ? ZX_RIGHT_EXECUTE : 0),
                                  .is_private = flags & VMO_PRIVATE};
    zx_status_t status =
        bootpkg_file_vmo(&call->connection->node, request, vmo, &call->reply->error);
    call->reply->status = file_vmo_status(status);
    return status;
}

static void handle_get_backing_memory(struct call *call)
{
    uint32_t flags = load32(call->arguments, 0);
    bootpkg_fidl_require(
        &call->rest, !(flags & ~(VMO_READ | VMO_WRITE | VMO_EXECUTE | VMO_PRIVATE | VMO_SHARED)),
        "a VMO flag is unknown");
    if (!bootpkg_call_decoded(call))
        return;
    zx_handle_t vmo;
    zx_status_t status = get_backing_memory(call, flags, &vmo);
    if (status == ZX_OK)
        bootpkg_reply_inline(call, bootpkg_reply_handle(call, vmo), 1);
    else
        bootpkg_reply_error(call, status);
}

const struct method bootpkg_file_methods[] = {
    {FILE_READ, FILE_NODE, STRICT, WIRE_U64, handle_read},
    {FILE_READ_AT, FILE_NODE, STRICT, 2 * WIRE_U64, handle_read_at},
    {FILE_SEEK, FILE_NODE, STRICT, 2 * WIRE_U64, handle_seek},
    {FILE_DESCRIBE, FILE_NODE, STRICT, 0, handle_describe},
    {FILE_GET_BACKING_MEMORY, FILE_NODE, STRICT, WIRE_U32, handle_get_backing_memory},
    {NODE_SET_FLAGS, FILE_NODE, FLEXIBLE, WIRE_U64, handle_set_flags},
    {0},
};
