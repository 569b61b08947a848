/* fuchsia.component.resolution.Resolver and fuchsia.pkg.PackageResolver */
#include "resolver/resolve.h"
#include "server/call.h"

enum {
    MAX_COMPONENT_URL = 2083,
    MAX_CONTEXT = 8192
};
enum {
    FIELD_URL,
    FIELD_DECL,
    FIELD_PACKAGE,
    FIELD_CONFIG,
    FIELD_CONTEXT,
    FIELD_ABI_REVISION
};
enum {
    DATA_BYTES = 1,
    DATA_BUFFER = 2
};

/* Two files of this size fit in a reply with all the rest. A larger one goes in a VMO. */
enum {
    MAX_INLINE_FILE = 3584
};

struct request {
    struct bootpkg_span url;
    struct bootpkg_span context; /* null data if the method takes none */
};

/* A fuchsia.mem.Data. */
struct data {
    struct bootpkg_span bytes;
    zx_handle_t vmo;
};

_Static_assert(sizeof(struct bootpkg_component) <= sizeof((struct bootpkg_reply){0}.opaque),
               "reply");

static struct bootpkg_component *blank_component(struct call *call)
{
    return memset(call->reply->opaque, 0, sizeof(struct bootpkg_component));
}

void bootpkg_connect_component_resolver(struct bootpkg_connection *connection,
                                        const struct bootpkg_resolver *resolver)
{
    *(struct connection *)connection =
        (struct connection){.protocol = COMPONENT_RESOLVER, .resolver = resolver};
}

void bootpkg_connect_package_resolver(struct bootpkg_connection *connection,
                                      const struct bootpkg_resolver *resolver)
{
    *(struct connection *)connection =
        (struct connection){.protocol = PACKAGE_RESOLVER, .resolver = resolver};
}

/* Every method takes a URL first, and those with room for it take a context next. */
static bool decode_request(struct call *call, uint32_t url_bound, struct request *request)
{
    *request =
        (struct request){bootpkg_fidl_string(&call->rest, call->arguments, url_bound), NO_SPAN};
    if (call->arguments.size >= WIRE_STRING + WIRE_VECTOR)
        request->context = bootpkg_fidl_vector(
            &call->rest, span_after(call->arguments, WIRE_STRING), 1, MAX_CONTEXT);
    return bootpkg_call_decoded(call);
}

static enum bootpkg_status check_context(const struct request *request,
                                         const struct bootpkg_url *url, struct bootpkg_error *error)
{
    /* Component manager expands "#RESOURCE" before it asks. */
    if (url->kind == URL_FRAGMENT || (url->kind == URL_SUBPACKAGE && !request->context.data))
        return FAIL(error, BOOTPKG_INVALID_URL, "this method needs an absolute URL");
    if (url->kind != URL_SUBPACKAGE && request->context.size)
        return FAIL(error, BOOTPKG_INVALID_CONTEXT, "an absolute URL takes no context");
    return BOOTPKG_OK;
}

/* A subpackage takes the place of its parent in `*package`. */
static enum bootpkg_status package_of_request(struct call *call, const struct request *request,
                                              const struct bootpkg_url *url,
                                              struct bootpkg_package *package)
{
    const struct bootpkg_resolver *resolver = call->connection->resolver;
    TRY(check_context(request, url, &call->reply->error));
    if (url->kind == URL_SUBPACKAGE)
        TRY(bootpkg_context_open(resolver, request->context, package, &call->reply->error));
    return bootpkg_package_of_url(resolver, package, url, package, &call->reply->error);
}

static void put_context(struct call *call, const struct bootpkg_package *package)
{
    uint8_t context[BOOTPKG_CONTEXT_SIZE];
    bool has_context = bootpkg_context_write(package, context);
    bootpkg_fidl_put_vector(&call->out, span_of(context, has_context ? sizeof context : 0));
}

static void put_data(struct call *call, struct data data)
{
    bootpkg_fidl_put(&call->out, data.vmo ? DATA_BUFFER : DATA_BYTES);
    uint32_t envelope = bootpkg_fidl_put_envelope(&call->out);
    if (data.vmo) {
        bootpkg_fidl_put(&call->out, bootpkg_reply_handle(call, data.vmo));
        bootpkg_fidl_put(&call->out, data.bytes.size);
    } else {
        bootpkg_fidl_put_vector(&call->out, data.bytes);
    }
    bootpkg_fidl_seal(&call->out, envelope, envelope + FIDL_ENVELOPE_SIZE, data.vmo != 0);
}

static void put_package(struct call *call, const struct bootpkg_package *package,
                        zx_handle_t directory)
{
    bootpkg_fidl_put_count(&call->out, 2);
    uint32_t url = bootpkg_fidl_put_envelope(&call->out);
    bootpkg_fidl_put_inline(&call->out, bootpkg_reply_handle(call, directory), 1);
    bootpkg_fidl_put_vector(&call->out, bootpkg_text(package->url));
    bootpkg_fidl_seal(&call->out, url, url + 2 * FIDL_ENVELOPE_SIZE, 0);
}

static void reply_component(struct call *call, const struct bootpkg_component *component,
                            struct data decl, struct data config, zx_handle_t directory)
{
    const bool present[] = {false,
                            true,
                            true,
                            config.bytes.data,
                            component->package.is_packaged,
                            component->has_abi_revision};
    uint32_t count = COUNT_OF(present);
    while (!present[count - 1])
        count--;
    bootpkg_reply_begin(call);
    bootpkg_fidl_put_count(&call->out, count);
    uint32_t envelopes = call->out.size;
    for (uint32_t field = 0; field < count; field++)
        bootpkg_fidl_put_envelope(&call->out);

    for (uint32_t field = 0; field < count; field++) {
        uint32_t start = call->out.size, handles = call->reply->handle_count;
        if (!present[field])
            continue;
        if (field == FIELD_PACKAGE)
            put_package(call, &component->package, directory);
        else if (field == FIELD_CONTEXT)
            put_context(call, &component->package);
        else if (field == FIELD_ABI_REVISION)
            bootpkg_fidl_put(&call->out, component->abi_revision);
        else
            put_data(call, field == FIELD_DECL ? decl : config);
        bootpkg_fidl_seal(&call->out, envelopes + FIDL_ENVELOPE_SIZE * field, start,
                          call->reply->handle_count - handles);
    }
    bootpkg_reply_end(call);
}

static enum bootpkg_status attach_vmo(const struct bootpkg_node *file, struct data *data,
                                      struct bootpkg_error *error)
{
    struct vmo_request request = {.needed = ZX_RIGHT_READ | ZX_RIGHT_TRANSFER};
    return file_vmo_status(bootpkg_file_vmo(file, request, &data->vmo, error));
}

static enum bootpkg_status attach_vmos(const struct bootpkg_url *url,
                                       const struct bootpkg_component *component, struct data *decl,
                                       struct data *config, struct bootpkg_error *error)
{
    const struct bootpkg_node *root = &component->package.root;
    struct bootpkg_node file;
    if (decl->bytes.size > MAX_INLINE_FILE) {
        TRY(bootpkg_lookup_resource(root, url, &file, error));
        TRY(attach_vmo(&file, decl, error));
    }
    if (config->bytes.size > MAX_INLINE_FILE) {
        TRY(bootpkg_lookup(root, component->config_path, 0, &file, error));
        TRY(attach_vmo(&file, config, error));
    }
    return BOOTPKG_OK;
}

/* Make the handles that the reply needs, and then the reply. */
OWN_FRAME static enum bootpkg_status send_component(struct call *call,
                                                    const struct bootpkg_url *url,
                                                    const struct bootpkg_component *component)
{
    struct data decl = {component->manifest, 0}, config = {component->config_values, 0};
    zx_handle_t directory;
    enum bootpkg_status status = attach_vmos(url, component, &decl, &config, &call->reply->error);
    if (status == BOOTPKG_OK && zx_channel_create(0, &call->channel, &directory) != ZX_OK)
        status = FAIL(&call->reply->error, BOOTPKG_SYSTEM_ERROR, "cannot make a channel");
    if (status != BOOTPKG_OK) {
        zx_handle_close(decl.vmo);
        zx_handle_close(config.vmo);
        return status;
    }
    bootpkg_connect_directory((struct bootpkg_connection *)bootpkg_accept_channel(call),
                              &component->package.root);
    reply_component(call, component, decl, config, directory);
    return BOOTPKG_OK;
}

static enum bootpkg_status resolve_component(struct call *call, const struct request *request)
{
    struct bootpkg_url url;
    struct bootpkg_component *component = blank_component(call);
    TRY(bootpkg_url_parse(request->url, &url, &call->reply->error));
    TRY(bootpkg_url_check_resource(&url, &call->reply->error));
    TRY(package_of_request(call, request, &url, &component->package));
    TRY(bootpkg_read_component(&url, component, &call->reply->error));
    return send_component(call, &url, component);
}

static void handle_resolve_component(struct call *call)
{
    struct request request;
    if (!decode_request(call, MAX_COMPONENT_URL, &request))
        return;
    call->reply->status = resolve_component(call, &request);
    if (call->reply->status != BOOTPKG_OK)
        bootpkg_reply_error(call, (int32_t)bootpkg_status_to_resolver_error(call->reply->status));
}

static enum bootpkg_status resolve_package(struct call *call, const struct request *request)
{
    struct bootpkg_url url;
    struct bootpkg_package *package = &blank_component(call)->package;
    TRY(bootpkg_url_parse_package(request->url, &url, &call->reply->error));
    TRY(package_of_request(call, request, &url, package));
    bootpkg_connect_directory((struct bootpkg_connection *)bootpkg_accept_channel(call),
                              &package->root);
    bootpkg_reply_begin(call);
    put_context(call, package);
    bootpkg_reply_end(call);
    return BOOTPKG_OK;
}

static void handle_resolve_package(struct call *call)
{
    struct request request;
    if (!decode_request(call, UINT32_MAX, &request))
        return;
    call->reply->status = resolve_package(call, &request);
    if (call->reply->status != BOOTPKG_OK)
        bootpkg_reply_error(call, bootpkg_status_to_package_error(call->reply->status));
}

static enum bootpkg_status get_hash(struct call *call, const struct request *request)
{
    struct bootpkg_url url;
    struct bootpkg_hash hash;
    TRY(bootpkg_url_parse_package(request->url, &url, &call->reply->error));
    TRY(check_context(request, &url, &call->reply->error));
    TRY(bootpkg_hash_of_url(call->connection->resolver, NULL, &url, &hash, &call->reply->error));
    bootpkg_reply_begin(call);
    bootpkg_fidl_put_bytes(&call->out, span_of(hash.bytes, sizeof hash.bytes));
    bootpkg_reply_end(call);
    return BOOTPKG_OK;
}

static void handle_get_hash(struct call *call)
{
    struct request request;
    if (!decode_request(call, MAX_URL_SIZE, &request))
        return;
    call->reply->status = get_hash(call, &request);
    if (call->reply->status != BOOTPKG_OK)
        bootpkg_reply_error(call, bootpkg_status_to_zx(call->reply->status));
}

const struct method bootpkg_resolver_methods[] = {
    {COMPONENT_RESOLVE, COMPONENT_RESOLVER, STRICT, WIRE_STRING, handle_resolve_component},
    {COMPONENT_RESOLVE_WITH_CONTEXT, COMPONENT_RESOLVER, STRICT, WIRE_STRING + WIRE_VECTOR,
     handle_resolve_component},
    {PACKAGE_RESOLVE, PACKAGE_RESOLVER, TAKES_CHANNEL, WIRE_STRING + WIRE_HANDLE,
     handle_resolve_package},
    {PACKAGE_RESOLVE_WITH_CONTEXT, PACKAGE_RESOLVER, TAKES_CHANNEL,
     WIRE_STRING + WIRE_VECTOR + WIRE_HANDLE, handle_resolve_package},
    {PACKAGE_GET_HASH, PACKAGE_RESOLVER, STRICT, WIRE_STRING, handle_get_hash},
    {0},
};
