/* fuchsia.io.Directory */
#include "server/io_rules.h"

enum {
    OPEN_FLAGS_AT = WIRE_STRING,
    OPEN_OPTIONS_AT = OPEN_FLAGS_AT + WIRE_U64,
    OPEN_REQUEST_SIZE = OPEN_OPTIONS_AT + WIRE_TABLE + WIRE_HANDLE
};

enum {
    OPTION_ATTRIBUTES = 1,
    OPTION_CREATE_ATTRIBUTES = 2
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

static void handle_open(struct call *call)
{
    struct open_request request = decode_open(call);
    if (!bootpkg_call_decoded(call))
        return;
    zx_status_t status = bootpkg_io_open(call, &request);
    if (status != ZX_OK)
        bootpkg_refuse_channel(call, status);
    else if (request.flags & IO_SEND_REPRESENTATION)
        bootpkg_greet(call, new_connection_of(call), request.query);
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

void bootpkg_handle_read_dirents(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    uint8_t *records =
        call->out.bytes + call->out.size + WIRE_U64 + WIRE_VECTOR; /* after the status */
    uint64_t capacity = load64(call->arguments, 0);
    zx_status_t status = call->connection->rights & IO_ENUMERATE
                             ? bootpkg_io_admit(call, &call->connection->node)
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

void bootpkg_handle_rewind(struct call *call)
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
    {DIRECTORY_READ_DIRENTS, DIRECTORY, STRICT, WIRE_U64, bootpkg_handle_read_dirents},
    {DIRECTORY_REWIND, DIRECTORY, STRICT, 0, bootpkg_handle_rewind},
    {0},
};
