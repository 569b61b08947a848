/* fuchsia.io.Node: what files and directories share. */
#include "resolver/package/node.h"
#include "server/io_rules.h"

/* Bit n of a query asks for field n + 1 of the immutable attributes. */
enum {
    PROTOCOLS,
    ABILITIES,
    CONTENT_SIZE,
    STORAGE_SIZE,
    LINK_COUNT,
    ID,
    ATTRIBUTE_COUNT
};

enum {
    KIND_DIRECTORY = 2,
    KIND_FILE = 4
};
enum {
    REPRESENTS_NODE = 1,
    REPRESENTS_DIRECTORY = 2,
    REPRESENTS_FILE = 3
};

/* Returns the query bits of the attributes that the node has. */
static uint64_t get_attributes(const struct bootpkg_node *public_node,
                               uint64_t values[ATTRIBUTE_COUNT])
{
    const struct node *node = node_of(public_node);
    uint64_t present = 1 << PROTOCOLS | 1 << ABILITIES | 1 << ID;
    if (!node_is_directory(node) || node->kind == NODE_META_DIRECTORY)
        present |= 1 << CONTENT_SIZE | 1 << STORAGE_SIZE;
    values[PROTOCOLS] = node_is_directory(node) ? KIND_DIRECTORY : KIND_FILE;
    values[ABILITIES] = IO_GET_ATTRIBUTES | IO_ENUMERATE | IO_TRAVERSE;
    if (!node_is_directory(node))
        values[ABILITIES] =
            IO_GET_ATTRIBUTES | IO_READ_BYTES | (node->is_executable ? IO_EXECUTE : 0);
    values[CONTENT_SIZE] = values[STORAGE_SIZE] = node->size;
    values[ID] = bootpkg_io_inode(public_node);
    return present;
}

void bootpkg_put_attributes(struct bootpkg_fidl_writer *out, const struct bootpkg_node *node,
                            uint64_t query)
{
    uint64_t values[ATTRIBUTE_COUNT] = {0};
    query &= get_attributes(node, values);
    size_t count = query ? 64 - (size_t)__builtin_clzll(query) : 0;
    bootpkg_fidl_put_count(out, 0);
    bootpkg_fidl_put_count(out, count);
    for (size_t i = 0; i < count; i++)
        bootpkg_fidl_put(out, query >> i & 1 ? sizeof values[i] : 0);
    for (size_t i = 0; i < ATTRIBUTE_COUNT; i++)
        if (query >> i & 1)
            bootpkg_fidl_put(out, values[i]);
}

/* A file's table has is_append as field 1, and its attributes as field 4. */
static void put_file_fields(struct bootpkg_fidl_writer *out, bool has_attributes)
{
    bootpkg_fidl_put_count(out, has_attributes ? 4 : 1);
    bootpkg_fidl_put_inline(out, false, 0);
    if (has_attributes)
        bootpkg_fidl_put_zeros(out, 2 * (size_t)FIDL_ENVELOPE_SIZE);
}

static uint64_t representation_of(enum protocol protocol)
{
    if (protocol == BARE_NODE)
        return REPRESENTS_NODE;
    return protocol == DIRECTORY ? REPRESENTS_DIRECTORY : REPRESENTS_FILE;
}

void bootpkg_greet(struct call *call, const struct connection *connection, uint64_t query)
{
    struct bootpkg_fidl_writer out = {call->reply->greeting, 0};
    bootpkg_fidl_put_header(&out, 0, 0, NODE_ON_REPRESENTATION);
    bootpkg_fidl_put(&out, representation_of(connection->protocol));
    uint32_t variant = bootpkg_fidl_put_envelope(&out);

    /* In every table, the attributes come last. */
    if (connection->protocol == FILE_NODE)
        put_file_fields(&out, query != 0);
    else
        bootpkg_fidl_put_count(&out, query != 0);
    if (query) {
        uint32_t attributes = bootpkg_fidl_put_envelope(&out);
        bootpkg_put_attributes(&out, &connection->node, query);
        bootpkg_fidl_seal(&out, attributes, attributes + FIDL_ENVELOPE_SIZE, 0);
    }
    bootpkg_fidl_seal(&out, variant, variant + FIDL_ENVELOPE_SIZE, 0);
    call->reply->greeting_size = out.size;
}

static void handle_get_attributes(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    if (!(call->connection->rights & IO_GET_ATTRIBUTES)) {
        bootpkg_reply_error(call, ZX_ERR_ACCESS_DENIED);
        return;
    }
    bootpkg_reply_begin(call);
    bootpkg_put_attributes(&call->out, &call->connection->node, load64(call->arguments, 0));
    bootpkg_reply_end(call);
}

static void handle_get_flags(struct call *call)
{
    const struct connection *connection = call->connection;
    uint64_t flags = connection->protocol == DIRECTORY ? IO_PROTOCOL_DIRECTORY : IO_PROTOCOL_NODE;
    if (connection->protocol == FILE_NODE)
        flags = IO_PROTOCOL_FILE | (connection->file.is_append ? IO_FILE_APPEND : 0);
    if (!bootpkg_call_decoded(call))
        return;
    bootpkg_reply_begin(call);
    bootpkg_fidl_put(&call->out, connection->rights | flags);
    bootpkg_reply_end(call);
}

static void handle_query(struct call *call)
{
    struct bootpkg_span name = TEXT("fuchsia.io.Node");
    if (call->connection->protocol == DIRECTORY)
        name = TEXT("fuchsia.io.Directory");
    else if (call->connection->protocol == FILE_NODE)
        name = TEXT("fuchsia.io.File");
    if (bootpkg_call_decoded(call))
        bootpkg_fidl_put_vector(&call->out, name);
}

static void handle_clone(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    zx_status_t status = bootpkg_io_clone(call, call->connection->rights);
    if (status != ZX_OK)
        bootpkg_refuse_channel(call, status);
}

static void handle_close(struct call *call)
{
    if (bootpkg_call_decoded(call))
        bootpkg_reply_inline(call, 0, 0);
    call->reply->close = true;
}

const struct method bootpkg_node_methods[] = {
    {NODE_GET_ATTRIBUTES, ANY_NODE, STRICT, WIRE_U64, handle_get_attributes},
    {NODE_GET_FLAGS, ANY_NODE, FLEXIBLE, 0, handle_get_flags},
    {NODE_QUERY, ANY_NODE, STRICT, 0, handle_query},
    {NODE_CLONE, ANY_NODE, ONE_WAY | TAKES_CHANNEL, WIRE_HANDLE, handle_clone},
    {NODE_CLOSE, ANY_NODE, STRICT, 0, handle_close},
    {0},
};
