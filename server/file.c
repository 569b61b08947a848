/* fuchsia.io.File */
#include "server/io_rules.h"

/* Returns how many bytes were read. */
static size_t reply_bytes(struct call *call, uint64_t offset)
{
    struct bootpkg_span bytes;
    if (!bootpkg_call_decoded(call))
        return 0;
    zx_status_t status = bootpkg_io_read(call, load64(call->arguments, 0), offset, &bytes);
    if (status != ZX_OK) {
        bootpkg_reply_error(call, status);
        return 0;
    }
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
    uint64_t origin = load64(call->arguments, 0); /* with its padding */
    bootpkg_fidl_require(&call->rest, origin <= SEEK_FROM_END, "the seek origin is unknown");
    if (!bootpkg_call_decoded(call))
        return;
    int64_t distance = (int64_t)load64(call->arguments, WIRE_U64);
    zx_status_t status = bootpkg_io_seek(call->connection, (enum seek_origin)origin, distance);
    if (status != ZX_OK) {
        bootpkg_reply_error(call, status);
        return;
    }
    bootpkg_reply_begin(call);
    bootpkg_fidl_put(&call->out, call->connection->file.offset);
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

static void handle_get_backing_memory(struct call *call)
{
    uint32_t flags = load32(call->arguments, 0);
    bootpkg_fidl_require(&call->rest, !(flags & ~VMO_ALL_FLAGS), "a VMO flag is unknown");
    if (!bootpkg_call_decoded(call))
        return;
    zx_handle_t vmo;
    zx_status_t status = bootpkg_io_get_vmo(call, flags, &vmo);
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
