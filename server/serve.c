/* From a message to its handler, and the shapes of replies. */
#include "server/call.h"

enum {
    UNKNOWN_METHOD = -2
};

void bootpkg_connect_node(struct connection *connection, enum protocol protocol, uint64_t rights,
                          const struct bootpkg_node *node)
{
    *connection = (struct connection){
        .protocol = protocol, .rights = (uint32_t)rights, .node = *node, .directory = {0}};
    if (protocol == DIRECTORY)
        bootpkg_list(node, &connection->directory.listing);
}

bool bootpkg_call_decoded(struct call *call)
{
    bootpkg_fidl_finish(&call->rest);
    return !*call->rest.mistake;
}

static void reply_variant(struct call *call, uint64_t variant, uint32_t value, uint16_t handles)
{
    bootpkg_fidl_put(&call->out, variant);
    bootpkg_fidl_put_inline(&call->out, value, handles);
}

void bootpkg_reply_error(struct call *call, int32_t error)
{
    reply_variant(call, RESULT_ERROR, (uint32_t)error, 0);
}

void bootpkg_reply_inline(struct call *call, uint32_t value, uint16_t handles)
{
    reply_variant(call, RESULT_SUCCESS, value, handles);
}

void bootpkg_reply_begin(struct call *call)
{
    bootpkg_fidl_put(&call->out, RESULT_SUCCESS);
    call->result_envelope = bootpkg_fidl_put_envelope(&call->out);
}

void bootpkg_reply_end(struct call *call)
{
    bootpkg_fidl_seal(&call->out, call->result_envelope, call->result_envelope + FIDL_ENVELOPE_SIZE,
                      call->reply->handle_count);
}

uint32_t bootpkg_reply_handle(struct call *call, zx_handle_t handle)
{
    call->reply->handles[call->reply->handle_count++] = handle;
    return FIDL_HANDLE_PRESENT;
}

struct connection *bootpkg_accept_channel(struct call *call)
{
    call->reply->new_channel = call->channel;
    call->reply->keep_new_channel = true;
    return new_connection_of(call);
}

void bootpkg_refuse_channel(struct call *call, zx_status_t epitaph)
{
    struct bootpkg_fidl_writer out = {call->reply->greeting, 0};
    bootpkg_fidl_put_header(&out, 0, 0, EPITAPH_ORDINAL);
    bootpkg_fidl_put(&out, (uint32_t)epitaph);
    call->reply->new_channel = call->channel;
    call->reply->greeting_size = out.size;
}

static const struct dialect today = {
    (const struct method *const[]){bootpkg_file_methods, bootpkg_directory_methods,
                                   bootpkg_node_methods, bootpkg_resolver_methods,
                                   bootpkg_loader_methods, NULL},
    bootpkg_refusals,
};

/* Null if the message cannot be read. The loader's messages are the same in both formats. */
static const struct dialect *dialect_of(struct bootpkg_span header, enum protocol protocol,
                                        const struct dialect *old_io)
{
    if (load8(header, FIDL_MAGIC_AT) != FIDL_MAGIC)
        return NULL;
    if (load8(header, FIDL_FORMAT_AT) & FIDL_FORMAT_2 || protocol == LOADER)
        return &today;
    return protocol & ANY_NODE ? old_io : NULL;
}

static const struct method *find_method(const struct dialect *dialect, enum protocol protocol,
                                        uint64_t ordinal)
{
    for (const struct method *const *table = dialect->method_tables; *table; table++)
        for (const struct method *method = *table; method->ordinal; method++)
            if (method->ordinal == ordinal && method->protocols & protocol)
                return method;
    return NULL;
}

static void call_method(struct call *call, const struct method *method, uint32_t txid,
                        size_t handle_count)
{
    bool takes_channel = method->flags & TAKES_CHANNEL;
    call->arguments = bootpkg_fidl_take(&call->rest, method->request_size);
    bootpkg_fidl_require(&call->rest, !txid == !!(method->flags & ONE_WAY),
                         "the transaction id does not suit the method");
    bool has_channel =
        takes_channel &&
        load32(call->arguments, call->arguments.size - WIRE_HANDLE) == FIDL_HANDLE_PRESENT;
    if (!bootpkg_fidl_require(&call->rest,
                              handle_count == takes_channel && has_channel == takes_channel,
                              "the handles do not suit the method"))
        return;
    if (txid)
        bootpkg_fidl_put_header(&call->out, txid, method->flags & FLEXIBLE, method->ordinal);
    method->handle(call);
}

static void dispatch(struct call *call, const struct dialect *old_io, size_t handle_count)
{
    struct bootpkg_span header = bootpkg_fidl_take(&call->rest, FIDL_HEADER_SIZE);
    const struct dialect *dialect = dialect_of(header, call->connection->protocol, old_io);
    if (!dialect) {
        bootpkg_fidl_require(&call->rest, false, "the header is not that of wire format 2");
        return;
    }
    uint32_t txid = load32(header, 0);
    uint64_t ordinal = load64(header, FIDL_ORDINAL_AT);
    const struct method *method = find_method(dialect, call->connection->protocol, ordinal);
    if (method) {
        call_method(call, method, txid, handle_count);
    } else if (!bootpkg_refuse_method(call, dialect->refusals, ordinal, txid, handle_count)) {
        bool may_be_unknown = dialect == &today && load8(header, FIDL_FLAGS_AT) & FLEXIBLE &&
                              !(call->connection->protocol & CLOSED_PROTOCOLS);
        if (bootpkg_fidl_require(&call->rest, may_be_unknown, "the method is unknown") && txid) {
            bootpkg_fidl_put_header(&call->out, txid, FLEXIBLE, ordinal);
            reply_variant(call, RESULT_FRAMEWORK_ERROR, (uint32_t)UNKNOWN_METHOD, 0);
        }
    }
    /* A reply is in the format of its request. */
    uint8_t format = load8(header, FIDL_FORMAT_AT) & FIDL_FORMAT_2;
    call->out.bytes[FIDL_FORMAT_AT] = format;
    if (call->reply->greeting_size)
        call->reply->greeting[FIDL_FORMAT_AT] = format;
}

void bootpkg_serve_dialects(const struct dialect *old_io, struct bootpkg_connection *connection,
                            struct bootpkg_span message, const bootpkg_handle *handles,
                            size_t handle_count, struct bootpkg_reply *reply)
{
    const char *mistake = NULL;
    struct call call = {
        .connection = (struct connection *)connection,
        .rest = {message, &mistake},
        .channel = handle_count ? handles[0] : 0,
        .reply = reply,
        .out = {reply->bytes, 0},
    };
    memset(reply, 0, offsetof(struct bootpkg_reply, bytes));
    memset(&reply->close, 0,
           offsetof(struct bootpkg_reply, opaque) - offsetof(struct bootpkg_reply, close));
    dispatch(&call, old_io, handle_count);

    /* A handler finds its blobs before it makes a handle or changes its connection. */
    if (reply->status == BOOTPKG_BLOB_NEEDED) {
        reply->new_channel = reply->greeting_size = 0;
        return;
    }
    reply->size = mistake ? 0 : call.out.size;
    if (mistake) {
        reply->close = true;
        reply->status = FAIL(&reply->error, BOOTPKG_MALFORMED, "malformed message: %s", mistake);
    }
    for (size_t i = 0; i < handle_count; i++)
        if (handles[i] != reply->new_channel)
            zx_handle_close(handles[i]);
}

void bootpkg_serve(struct bootpkg_connection *connection, struct bootpkg_span message,
                   const bootpkg_handle *handles, size_t handle_count, struct bootpkg_reply *reply)
{
    bootpkg_serve_dialects(NULL, connection, message, handles, handle_count, reply);
}
