/* The fuchsia.io of 2021, in wire format 1: a second encoding over the same rules. */
#include "server/io_2021.h"
#include "server/io_rules.h"

/* Then, nobody needed a right to walk, list or stat. */
static uint64_t rights_from(uint32_t flags, const struct connection *parent)
{
    uint64_t rights = parent->rights & IO_READABLE & ~IO_READ_BYTES;
    if (flags & OLD_READABLE)
        rights |= IO_READ_BYTES;
    if (flags & (OLD_WRITABLE | OLD_ADMIN))
        rights |= IO_WRITE_BYTES;
    if (flags & OLD_EXECUTABLE)
        rights |= IO_EXECUTE;
    return rights;
}

static uint64_t open_flags_from(uint32_t flags, const struct connection *parent)
{
    uint32_t only_old =
        OLD_RIGHTS | OLD_NO_REMOTE | IO_OLD_DESCRIBE | OLD_POSIX | OLD_NOT_DIRECTORY;
    return rights_from(flags, parent) | (flags & ~only_old) |
           (flags & OLD_POSIX ? IO_INHERIT_EXECUTE : 0) |
           (flags & OLD_NOT_DIRECTORY ? IO_PROTOCOL_FILE : 0);
}

/* A status, and the 32 bits that share its word. */
static void put_status(struct bootpkg_fidl_writer *out, zx_status_t status, uint32_t beside)
{
    bootpkg_fidl_put(out, (uint32_t)status | (uint64_t)beside << 32);
}

/* A NodeInfo. Each variant that we send is one word of zeros; a file's are two absent handles. */
static void put_info(struct bootpkg_fidl_writer *out, enum protocol protocol)
{
    if (protocol == BARE_NODE)
        bootpkg_fidl_put(out, INFO_SERVICE);
    else
        bootpkg_fidl_put(out, protocol == FILE_NODE ? INFO_FILE : INFO_DIRECTORY);
    bootpkg_fidl_put(out, WIRE_U64);
    bootpkg_fidl_put(out, FIDL_PRESENT);
    bootpkg_fidl_put(out, 0);
}

/* Tell the new channel how Open or Clone went: by OnOpen if it waits for that, or else an epitaph.
 */
static void greet(struct call *call, uint32_t flags, zx_status_t status)
{
    if (status != ZX_OK)
        bootpkg_refuse_channel(call, status);
    if (!(flags & IO_OLD_DESCRIBE))
        return;
    struct bootpkg_fidl_writer out = {call->reply->greeting, 0};
    bootpkg_fidl_put_header(&out, 0, STRICT, DEPRECATED_ON_OPEN);
    put_status(&out, status, 0);
    if (status == ZX_OK)
        put_info(&out, new_connection_of(call)->protocol);
    else
        bootpkg_fidl_put_zeros(&out, WIRE_OLD_UNION);
    call->reply->greeting_size = out.size;
}

/* The mode, which follows the flags, matters only in creating. */
static void handle_old_open(struct call *call)
{
    uint32_t flags = load32(call->arguments, 0);
    struct open_request request = {
        .path =
            bootpkg_fidl_string(&call->rest, span_after(call->arguments, WIRE_U64), OLD_MAX_PATH),
        .flags = open_flags_from(flags, call->connection)};
    if (bootpkg_call_decoded(call))
        greet(call, flags, bootpkg_io_open(call, &request));
}

static void handle_old_clone(struct call *call)
{
    uint32_t flags = load32(call->arguments, 0);
    if (!bootpkg_call_decoded(call))
        return;
    if (!(flags & OLD_SAME_RIGHTS))
        greet(call, flags, bootpkg_io_clone(call, rights_from(flags, call->connection)));
    else if (flags & OLD_RIGHTS)
        greet(call, flags, ZX_ERR_INVALID_ARGS);
    else
        greet(call, flags, bootpkg_io_clone(call, call->connection->rights));
}

static void handle_old_close(struct call *call)
{
    put_status(&call->out, ZX_OK, 0);
    call->reply->close = bootpkg_call_decoded(call);
}

static void handle_old_describe(struct call *call)
{
    if (bootpkg_call_decoded(call))
        put_info(&call->out, call->connection->protocol);
}

static void handle_old_get_attr(struct call *call)
{
    const struct bootpkg_node *node = &call->connection->node;
    struct bootpkg_attributes attributes = bootpkg_stat(node);
    if (!bootpkg_call_decoded(call))
        return;
    if (!(call->connection->rights & IO_GET_ATTRIBUTES)) {
        put_status(&call->out, ZX_ERR_ACCESS_DENIED, 0);
        bootpkg_fidl_put_zeros(&call->out, WIRE_OLD_ATTRIBUTES);
        return;
    }
    uint64_t mode = MODE_READ | (attributes.is_directory ? MODE_DIRECTORY : MODE_FILE);
    if (attributes.is_directory || attributes.is_executable)
        mode |= MODE_EXECUTE;
    put_status(&call->out, ZX_OK, 0);
    bootpkg_fidl_put(&call->out, mode);
    bootpkg_fidl_put(&call->out, bootpkg_io_inode(node));
    bootpkg_fidl_put(&call->out, attributes.size);            /* of its content */
    bootpkg_fidl_put(&call->out, attributes.size);            /* in storage */
    bootpkg_fidl_put(&call->out, 1);                          /* links */
    bootpkg_fidl_put_zeros(&call->out, 2 * sizeof(uint64_t)); /* when it was made and changed */
}

static void handle_old_get_flags(struct call *call)
{
    const struct connection *connection = call->connection;
    uint32_t flags = (connection->rights & IO_READ_BYTES ? OLD_READABLE : 0) |
                     (connection->rights & IO_EXECUTE ? OLD_EXECUTABLE : 0);
    if (connection->protocol == FILE_NODE && connection->file.is_append)
        flags |= IO_FILE_APPEND;
    if (connection->protocol == BARE_NODE)
        flags |= IO_PROTOCOL_NODE;
    if (bootpkg_call_decoded(call))
        put_status(&call->out, ZX_OK, flags);
}

/* Flags other than APPEND are ignored. */
static void handle_old_set_flags(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    call->connection->file.is_append = load32(call->arguments, 0) & IO_FILE_APPEND;
    put_status(&call->out, ZX_OK, 0);
}

/* Returns how many bytes were read. */
static size_t reply_bytes(struct call *call, uint64_t offset)
{
    struct bootpkg_span bytes;
    if (!bootpkg_call_decoded(call))
        return 0;
    put_status(&call->out, bootpkg_io_read(call, load64(call->arguments, 0), offset, &bytes), 0);
    bootpkg_fidl_put_vector(&call->out, bytes);
    return bytes.size;
}

static void handle_old_read(struct call *call)
{
    call->connection->file.offset += reply_bytes(call, call->connection->file.offset);
}

static void handle_old_read_at(struct call *call)
{
    reply_bytes(call, load64(call->arguments, WIRE_U64));
}

static void handle_old_seek(struct call *call)
{
    int64_t distance = (int64_t)load64(call->arguments, 0);
    uint32_t origin = load32(call->arguments, WIRE_U64);
    bootpkg_fidl_require(&call->rest, origin <= SEEK_FROM_END, "the seek origin is unknown");
    if (!bootpkg_call_decoded(call))
        return;
    put_status(&call->out, bootpkg_io_seek(call->connection, origin, distance), 0);
    bootpkg_fidl_put(&call->out, call->connection->file.offset);
}

/* The reply has a box, with the VMO and the file's size in it. */
static void handle_old_get_buffer(struct call *call)
{
    uint32_t flags = load32(call->arguments, 0);
    zx_handle_t vmo;
    if (!bootpkg_call_decoded(call))
        return;
    zx_status_t status =
        flags & ~VMO_ALL_FLAGS ? ZX_ERR_INVALID_ARGS : bootpkg_io_get_vmo(call, flags, &vmo);
    put_status(&call->out, status, 0);
    bootpkg_fidl_put(&call->out, status == ZX_OK ? FIDL_PRESENT : 0);
    if (status != ZX_OK)
        return;
    bootpkg_fidl_put(&call->out, bootpkg_reply_handle(call, vmo));
    bootpkg_fidl_put(&call->out, bootpkg_stat(&call->connection->node).size);
}

static const struct method methods[] = {
    {DEPRECATED_OPEN, DIRECTORY, ONE_WAY | TAKES_CHANNEL, WIRE_OLD_OPEN, handle_old_open},
    {DIRECTORY_READ_DIRENTS, DIRECTORY, STRICT, WIRE_U64, bootpkg_handle_read_dirents},
    {DIRECTORY_REWIND, DIRECTORY, STRICT, 0, bootpkg_handle_rewind},

    {DEPRECATED_CLONE, ANY_NODE, ONE_WAY | TAKES_CHANNEL, WIRE_U32 + WIRE_HANDLE, handle_old_clone},
    {OLD_NODE_CLOSE, ANY_NODE, STRICT, 0, handle_old_close},
    {OLD_NODE_DESCRIBE, ANY_NODE, STRICT, 0, handle_old_describe},
    {DEPRECATED_GET_ATTR, ANY_NODE, STRICT, 0, handle_old_get_attr},
    {DEPRECATED_GET_FLAGS, ANY_NODE, STRICT, 0, handle_old_get_flags},

    {OLD_FILE_GET_FLAGS, FILE_NODE, STRICT, 0, handle_old_get_flags},
    {OLD_FILE_SET_FLAGS, FILE_NODE, STRICT, WIRE_U32, handle_old_set_flags},
    {DEPRECATED_SET_FLAGS, FILE_NODE, STRICT, WIRE_U32, handle_old_set_flags},
    {OLD_FILE_READ, FILE_NODE, STRICT, WIRE_U64, handle_old_read},
    {OLD_FILE_READ_AT, FILE_NODE, STRICT, 2 * WIRE_U64, handle_old_read_at},
    {OLD_FILE_SEEK, FILE_NODE, STRICT, WIRE_U64 + WIRE_U32, handle_old_seek},
    {OLD_FILE_GET_BUFFER, FILE_NODE, STRICT, WIRE_U32, handle_old_get_buffer},
    {0},
};

static const struct refusal refusals[] = {
    {OLD_FILE_WRITE, FILE_NODE, WIRE_VECTOR, STATUS_AND_WORD, ZX_ERR_BAD_HANDLE},
    {OLD_FILE_WRITE_AT, FILE_NODE, WIRE_VECTOR + WIRE_U64, STATUS_AND_WORD, ZX_ERR_BAD_HANDLE},
    {OLD_FILE_TRUNCATE, FILE_NODE, WIRE_U64, STATUS, ZX_ERR_BAD_HANDLE},

    {OLD_NODE_SYNC, FILE_NODE, 0, STATUS, ZX_OK},
    {OLD_NODE_SYNC, NOT_A_FILE, 0, STATUS, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_SET_FLAGS, NOT_A_FILE, WIRE_U32, STATUS, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_SET_ATTR, ANY_NODE, WIRE_OLD_SET_ATTR, STATUS, ZX_ERR_BAD_HANDLE},

    {OLD_DIRECTORY_UNLINK, DIRECTORY, WIRE_STRING, STATUS, ZX_ERR_BAD_HANDLE},
    {OLD_DIRECTORY_RENAME, DIRECTORY, WIRE_TWO_NAMES, STATUS, ZX_ERR_BAD_HANDLE},
    {DIRECTORY_LINK, DIRECTORY, WIRE_TWO_NAMES, STATUS, ZX_ERR_BAD_HANDLE},
    {DIRECTORY_GET_TOKEN, DIRECTORY, 0, STATUS, ZX_ERR_BAD_HANDLE},
    {DIRECTORY_WATCH, DIRECTORY, 2 * WIRE_U32 + WIRE_HANDLE, STATUS, ZX_ERR_NOT_SUPPORTED},
    {OLD_DIRECTORY_QUERY_FILESYSTEM, ANY_NODE, 0, STATUS_AND_WORD, ZX_ERR_NOT_SUPPORTED},
    {0},
};

static const struct dialect io_2021 = {(const struct method *const[]){methods, NULL}, refusals};

void bootpkg_serve_with_io_2021(struct bootpkg_connection *connection, struct bootpkg_span message,
                                const bootpkg_handle *handles, size_t handle_count,
                                struct bootpkg_reply *reply)
{
    bootpkg_serve_dialects(&io_2021, connection, message, handles, handle_count, reply);
}
