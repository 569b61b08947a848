#include "server/io_rules.h"
#include "resolver/package/node.h"

#define TYPED_PROTOCOLS \
    (IO_PROTOCOL_DIRECTORY | IO_PROTOCOL_FILE | IO_PROTOCOL_SYMLINK | IO_PROTOCOL_SERVICE)
#define SUPPORTED_FLAGS                                                                   \
    (IO_READABLE | IO_EXECUTE | IO_INHERIT_WRITE | IO_INHERIT_EXECUTE | TYPED_PROTOCOLS | \
     IO_PROTOCOL_NODE | IO_SEND_REPRESENTATION)

zx_status_t bootpkg_io_admit(struct call *call, const struct bootpkg_node *node)
{
    call->reply->status = bootpkg_node_admit(node_of(node), &call->reply->error);
    return bootpkg_status_to_zx(call->reply->status);
}

uint64_t bootpkg_io_inode(const struct bootpkg_node *node)
{
    return node_of(node)->kind == NODE_STORED_FILE ? node_of(node)->slot + 1ull : 1;
}

/* What is refused whatever the path leads to. Rights only ever narrow. */
static zx_status_t check_request(const struct open_request *request, uint64_t parent_rights)
{
    uint64_t needed = request->flags & IO_ALL_RIGHTS;
    if (!span_equal(request->path, TEXT(".")) && !span_equal(request->path, TEXT("/")))
        needed |= IO_TRAVERSE;
    if (request->flags & IO_PROTOCOL_SERVICE)
        needed |= IO_CONNECT;
    if (request->query)
        needed |= IO_GET_ATTRIBUTES;
    if (needed & ~parent_rights || request->flags & (IO_MAYBE_CREATE | IO_MUST_CREATE))
        return ZX_ERR_ACCESS_DENIED;
    if (request->has_create_attributes)
        return ZX_ERR_INVALID_ARGS;
    return request->flags & ~SUPPORTED_FLAGS ? ZX_ERR_NOT_SUPPORTED : ZX_OK;
}

static zx_status_t check_protocol(uint64_t flags, bool is_directory)
{
    uint64_t accepted = flags & TYPED_PROTOCOLS;
    if (!accepted || accepted & (is_directory ? IO_PROTOCOL_DIRECTORY : IO_PROTOCOL_FILE))
        return ZX_OK;
    if (accepted & IO_PROTOCOL_DIRECTORY)
        return ZX_ERR_NOT_DIR;
    return accepted & IO_PROTOCOL_FILE ? ZX_ERR_NOT_FILE : ZX_ERR_WRONG_TYPE;
}

static zx_status_t find_node(struct call *call, const struct open_request *request,
                             struct bootpkg_node *node)
{
    struct bootpkg_reply *reply = call->reply;
    uint64_t flags = request->flags;
    bool is_bare = flags & IO_PROTOCOL_NODE;
    uint32_t lookup_flags = (flags & IO_PROTOCOL_FILE ? BOOTPKG_LOOKUP_FILE : 0) |
                            (flags & IO_PROTOCOL_DIRECTORY ? BOOTPKG_LOOKUP_DIRECTORY : 0) |
                            (flags & IO_EXECUTE && !is_bare ? BOOTPKG_LOOKUP_EXECUTE : 0);
    enum bootpkg_status status =
        bootpkg_lookup(&call->connection->node, request->path, lookup_flags, node, &reply->error);
    bool is_bad_path = status == BOOTPKG_INVALID_PATH || status == BOOTPKG_PATH_TOO_LONG;
    zx_status_t refusal = check_request(request, call->connection->rights);
    if (refusal != ZX_OK && !is_bad_path)
        return refusal;

    reply->status = status;
    if (status != BOOTPKG_OK)
        return bootpkg_status_to_zx(status);
    refusal = check_protocol(flags, node_is_directory(node_of(node)));
    if (refusal != ZX_OK || is_bare)
        return refusal;
    struct bootpkg_span bytes;
    if (node_is_directory(node_of(node)))
        return bootpkg_io_admit(call, node);
    reply->status = bootpkg_read(node, &bytes, &reply->error);
    if (reply->status != BOOTPKG_OK)
        bootpkg_error_prefix(&reply->error, "%.*s", SPAN(request->path));
    return bootpkg_status_to_zx(reply->status);
}

zx_status_t bootpkg_io_open(struct call *call, const struct open_request *request)
{
    struct bootpkg_node *node = (struct bootpkg_node *)call->reply->opaque;
    zx_status_t status = find_node(call, request, node);
    if (status != ZX_OK)
        return status;

    struct connection *opened = bootpkg_accept_channel(call);
    uint64_t rights = request->flags & IO_ALL_RIGHTS;
    uint64_t inherited =
        request->flags & IO_INHERIT_EXECUTE ? call->connection->rights & IO_EXECUTE : 0;
    if (request->flags & IO_PROTOCOL_NODE)
        bootpkg_connect_node(opened, BARE_NODE, rights & IO_GET_ATTRIBUTES, node);
    else if (node_is_directory(node_of(node)))
        bootpkg_connect_node(opened, DIRECTORY, rights | inherited, node);
    else
        bootpkg_connect_node(opened, FILE_NODE,
                             rights & (IO_READ_BYTES | IO_EXECUTE | IO_GET_ATTRIBUTES), node);
    return ZX_OK;
}

zx_status_t bootpkg_io_clone(struct call *call, uint64_t rights)
{
    const struct connection *original = call->connection;
    if (rights & ~(uint64_t)original->rights)
        return ZX_ERR_ACCESS_DENIED;
    zx_status_t status =
        original->protocol == BARE_NODE ? ZX_OK : bootpkg_io_admit(call, &original->node);
    if (status != ZX_OK)
        return status;
    struct connection *clone = bootpkg_accept_channel(call);
    bootpkg_connect_node(clone, original->protocol, rights, &original->node);
    if (original->protocol == FILE_NODE)
        clone->file.is_append = original->file.is_append;
    return ZX_OK;
}

zx_status_t bootpkg_io_read(struct call *call, uint64_t count, uint64_t offset,
                            struct bootpkg_span *bytes)
{
    *bytes = NO_SPAN;
    if (!(call->connection->rights & IO_READ_BYTES))
        return ZX_ERR_BAD_HANDLE;
    if (count > IO_MAX_TRANSFER)
        return ZX_ERR_OUT_OF_RANGE;
    call->reply->status = bootpkg_read(&call->connection->node, bytes, &call->reply->error);
    *bytes = span_first(span_after(*bytes, offset), count);
    return bootpkg_status_to_zx(call->reply->status);
}

zx_status_t bootpkg_io_seek(struct connection *file, enum seek_origin origin, int64_t distance)
{
    uint64_t base = 0;
    if (origin == SEEK_FROM_CURRENT)
        base = file->file.offset;
    else if (origin == SEEK_FROM_END)
        base = bootpkg_stat(&file->node).size;
    uint64_t offset = base + (uint64_t)distance;
    if ((distance < 0) != (offset < base))
        return ZX_ERR_INVALID_ARGS;
    file->file.offset = offset;
    return ZX_OK;
}

zx_status_t bootpkg_io_get_vmo(struct call *call, uint32_t flags, zx_handle_t *vmo)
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
