/* fuchsia.io.Directory */
#include "server/call.h"
#include "url/name.h"

#define TYPED_PROTOCOLS \
    (IO_PROTOCOL_DIRECTORY | IO_PROTOCOL_FILE | IO_PROTOCOL_SYMLINK | IO_PROTOCOL_SERVICE)
#define SUPPORTED_FLAGS                                                                   \
    (IO_READABLE | IO_EXECUTE | IO_INHERIT_WRITE | IO_INHERIT_EXECUTE | TYPED_PROTOCOLS | \
     IO_PROTOCOL_NODE | IO_SEND_REPRESENTATION)

enum {
    OPEN_FLAGS_AT = WIRE_STRING,
    OPEN_OPTIONS_AT = OPEN_FLAGS_AT + WIRE_U64,
    OPEN_REQUEST_SIZE = OPEN_OPTIONS_AT + WIRE_TABLE + WIRE_HANDLE
};

enum {
    OPTION_ATTRIBUTES = 1,
    OPTION_CREATE_ATTRIBUTES = 2
};

struct open_request {
    struct bootpkg_span path;
    uint64_t flags, query;
    bool has_create_attributes;
};

void bootpkg_connect_directory(struct bootpkg_connection *connection,
                               const struct bootpkg_node *directory)
{
    uint64_t rights = IO_READABLE | (bootpkg_stat(directory).is_executable ? IO_EXECUTE : 0);
    bootpkg_connect_node((struct connection *)connection, DIRECTORY, rights, directory);
}

static struct open_request decode_open(struct call *call)
{
    struct open_request request = {
        .path = bootpkg_fidl_string(&call->rest, call->arguments, MAX_PATH_SIZE),
        .flags = load64(call->arguments, OPEN_FLAGS_AT)};
    struct bootpkg_fidl_table options =
        bootpkg_fidl_table(&call->rest, span_after(call->arguments, OPEN_OPTIONS_AT));
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&call->rest, &options, &field);) {
        request.has_create_attributes |= field.ordinal == OPTION_CREATE_ATTRIBUTES;
        if (field.ordinal == OPTION_ATTRIBUTES) {
            request.query = load64(bootpkg_fidl_take(&field.payload, sizeof request.query), 0);
            bootpkg_fidl_finish(&field.payload);
        }
    }
    return request;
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
    refusal = check_protocol(flags, bootpkg_stat(node).is_directory);
    if (refusal != ZX_OK || is_bare)
        return refusal;
    struct bootpkg_span bytes;
    if (bootpkg_stat(node).is_directory)
        return bootpkg_admit(call, node);
    reply->status = bootpkg_read(node, &bytes, &reply->error);
    if (reply->status != BOOTPKG_OK)
        bootpkg_error_prefix(&reply->error, "%.*s", SPAN(request->path));
    return bootpkg_status_to_zx(reply->status);
}

static void handle_open(struct call *call)
{
    struct open_request request = decode_open(call);
    if (!bootpkg_call_decoded(call))
        return;
    struct bootpkg_node *node = (struct bootpkg_node *)call->reply->opaque;
    zx_status_t status = find_node(call, &request, node);
    if (status != ZX_OK) {
        bootpkg_refuse_channel(call, status);
        return;
    }

    struct connection *opened = bootpkg_accept_channel(call);
    uint64_t rights = request.flags & IO_ALL_RIGHTS;
    uint64_t inherited =
        request.flags & IO_INHERIT_EXECUTE ? call->connection->rights & IO_EXECUTE : 0;
    if (request.flags & IO_PROTOCOL_NODE)
        bootpkg_connect_node(opened, BARE_NODE, rights & IO_GET_ATTRIBUTES, node);
    else if (bootpkg_stat(node).is_directory)
        bootpkg_connect_node(opened, DIRECTORY, rights | inherited, node);
    else
        bootpkg_connect_node(opened, FILE_NODE,
                             rights & (IO_READ_BYTES | IO_EXECUTE | IO_GET_ATTRIBUTES), node);
    if (request.flags & IO_SEND_REPRESENTATION)
        bootpkg_greet(call, opened, request.query);
}

/* Write whole records while they fit, and return their size. */
static size_t put_dirents(struct connection *connection, uint8_t *records, size_t capacity,
                          bool *is_at_end)
{
    for (size_t size = 0;;) {
        struct bootpkg_listing listing = connection->directory.listing;
        struct bootpkg_entry entry = {.name = TEXT("."), .is_directory = true};
        *is_at_end = connection->directory.has_listed_dot && !bootpkg_list_next(&listing, &entry);
        if (*is_at_end || DIRENT_HEADER_SIZE + entry.name.size > capacity - size)
            return size;
        memset(records + size, 0xff, sizeof(uint64_t)); /* the inode is unknown */
        records[size + DIRENT_NAME_SIZE_AT] = (uint8_t)entry.name.size;
        records[size + DIRENT_TYPE_AT] = entry.is_directory ? DIRENT_DIRECTORY : DIRENT_FILE;
        memcpy(records + size + DIRENT_HEADER_SIZE, entry.name.data, entry.name.size);
        size += DIRENT_HEADER_SIZE + entry.name.size;
        connection->directory.listing = listing;
        connection->directory.has_listed_dot = true;
    }
}

static void handle_read_dirents(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    uint8_t *records =
        call->out.bytes + call->out.size + WIRE_U64 + WIRE_VECTOR; /* after the status */
    uint64_t capacity = load64(call->arguments, 0);
    zx_status_t status = call->connection->rights & IO_ENUMERATE
                             ? bootpkg_admit(call, &call->connection->node)
                             : ZX_ERR_ACCESS_DENIED;
    size_t size = 0;
    if (status == ZX_OK) {
        bool is_at_end;
        size =
            put_dirents(call->connection, records, min_size(capacity, IO_MAX_TRANSFER), &is_at_end);
        status = size || is_at_end ? ZX_OK : ZX_ERR_BUFFER_TOO_SMALL;
    }
    bootpkg_fidl_put(&call->out, (uint32_t)status);
    bootpkg_fidl_put_vector(&call->out, span_of(records, size));
}

static void handle_rewind(struct call *call)
{
    struct connection *connection = call->connection;
    if (!bootpkg_call_decoded(call))
        return;
    connection->directory.has_listed_dot = false;
    bootpkg_list(&connection->node, &connection->directory.listing);
    bootpkg_fidl_put(&call->out,
                     (uint32_t)(connection->rights & IO_ENUMERATE ? ZX_OK : ZX_ERR_ACCESS_DENIED));
}

const struct method bootpkg_directory_methods[] = {
    {DIRECTORY_OPEN, DIRECTORY, ONE_WAY | TAKES_CHANNEL, OPEN_REQUEST_SIZE, handle_open},
    {DIRECTORY_READ_DIRENTS, DIRECTORY, STRICT, WIRE_U64, handle_read_dirents},
    {DIRECTORY_REWIND, DIRECTORY, STRICT, 0, handle_rewind},
    {0},
};
