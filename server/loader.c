/* fuchsia.ldsvc.Loader, over the lib/ of one namespace. */
#include "server/call.h"

enum {
    MAX_LOADER_STRING = 1024
};

void bootpkg_connect_loader(struct bootpkg_connection *connection, const struct bootpkg_node *root)
{
    *(struct connection *)connection =
        (struct connection){.protocol = LOADER, .node = *root, .config = {0}};
}

static void append(struct bootpkg_fidl_writer *path, struct bootpkg_span text)
{
    memcpy(path->bytes + path->size, text.data, text.size);
    path->size += (uint32_t)text.size;
}

/* "lib/FOLDER/NAME", or "lib/NAME" for ".". It lies in the reply, until the reply is written. */
static struct bootpkg_span library_path(struct call *call, struct bootpkg_span folder,
                                        struct bootpkg_span name)
{
    struct bootpkg_fidl_writer path = {call->out.bytes + call->out.size, 0};
    append(&path, TEXT("lib/"));
    if (!span_equal(folder, TEXT("."))) {
        append(&path, folder);
        append(&path, TEXT("/"));
    }
    append(&path, name);
    return span_of(path.bytes, path.size);
}

static bool is_listed_but_lacking(enum bootpkg_status status)
{
    return status == BOOTPKG_BLOB_MISSING || status == BOOTPKG_BLOB_NEEDED ||
           status == BOOTPKG_SYSTEM_ERROR;
}

/* A library that is listed but cannot be had is not passed over, as its variant was asked for. */
static enum bootpkg_status find_library(struct call *call, struct bootpkg_span name,
                                        struct bootpkg_span *path, struct bootpkg_node *file)
{
    const struct loader_config *config = &call->connection->config;
    const struct bootpkg_node *root = &call->connection->node;
    struct bootpkg_error *error = &call->reply->error;
    span_skip(&name, TEXT("/"));
    if (config->size || config->is_exclusive) {
        *path = library_path(call, span_of(config->name, config->size), name);
        enum bootpkg_status status = bootpkg_lookup(root, *path, BOOTPKG_LOOKUP_FILE, file, error);
        if (config->is_exclusive || status == BOOTPKG_OK || is_listed_but_lacking(status))
            return status;
        error->message[0] = 0;
    }
    *path = library_path(call, TEXT("."), name);
    return bootpkg_lookup(root, *path, BOOTPKG_LOOKUP_FILE, file, error);
}

static enum bootpkg_status load_object(struct call *call, struct bootpkg_span name,
                                       zx_handle_t *vmo)
{
    struct bootpkg_span path;
    struct bootpkg_node file;
    TRY(find_library(call, name, &path, &file));
    enum bootpkg_status status = bootpkg_read_vmo(
        &file, ZX_RIGHT_READ | ZX_RIGHT_EXECUTE | ZX_RIGHT_TRANSFER, vmo, &call->reply->error);
    return status == BOOTPKG_OK ? status : BLAME(&call->reply->error, status, "%.*s", SPAN(path));
}

/* Upstream answers every failure with NOT_FOUND. The cause goes to our caller. */
static void handle_load_object(struct call *call)
{
    struct bootpkg_span name = bootpkg_fidl_string(&call->rest, call->arguments, MAX_LOADER_STRING);
    if (!bootpkg_call_decoded(call))
        return;
    zx_handle_t vmo;
    call->reply->status = load_object(call, name, &vmo);
    if (call->reply->status == BOOTPKG_OK)
        bootpkg_fidl_put(&call->out, ZX_OK | (uint64_t)bootpkg_reply_handle(call, vmo) << 32);
    else
        bootpkg_fidl_put(&call->out, (uint32_t)ZX_ERR_NOT_FOUND);
}

static void handle_config(struct call *call)
{
    struct bootpkg_span text = bootpkg_fidl_string(&call->rest, call->arguments, MAX_LOADER_STRING);
    if (!bootpkg_call_decoded(call))
        return;
    if (bootpkg_span_find(text, '/') < text.size) {
        bootpkg_fidl_put(&call->out, (uint32_t)ZX_ERR_INVALID_ARGS);
        return;
    }
    struct loader_config *config = &call->connection->config;
    config->is_exclusive = load8(text, text.size - 1) == '!';
    config->size = (uint16_t)min_size(text.size - config->is_exclusive, sizeof config->name);
    memcpy(config->name, text.data, config->size);
    bootpkg_fidl_put(&call->out, ZX_OK);
}

/* A clone starts with no config. */
static void handle_clone_loader(struct call *call)
{
    if (!bootpkg_call_decoded(call))
        return;
    bootpkg_connect_loader((struct bootpkg_connection *)bootpkg_accept_channel(call),
                           &call->connection->node);
    bootpkg_fidl_put(&call->out, ZX_OK);
}

static void handle_done(struct call *call)
{
    call->reply->close = bootpkg_call_decoded(call);
}

const struct method bootpkg_loader_methods[] = {
    {LOADER_LOAD_OBJECT, LOADER, STRICT, WIRE_STRING, handle_load_object},
    {LOADER_CONFIG, LOADER, STRICT, WIRE_STRING, handle_config},
    {LOADER_CLONE, LOADER, TAKES_CHANNEL, WIRE_HANDLE, handle_clone_loader},
    {LOADER_DONE, LOADER, ONE_WAY, 0, handle_done},
    {0},
};
