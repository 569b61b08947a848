/* The transport under the library's servers: a channel for each connection. */
#include "manager/manager.h"
#include "resolver/component/manifest.h"

static struct served {
    zx_handle_t channel; /* 0 once closed */
    struct instance *client;
    struct bootpkg_connection state;
} served[MAX_CONNECTIONS];
static size_t served_count;

zx_status_t read_message(zx_handle_t channel, struct message *message)
{
    static uint8_t bytes[ZX_CHANNEL_MAX_MSG_BYTES];
    uint32_t size = 0;
    zx_status_t status = zx_channel_read(channel, 0, bytes, message->handles, sizeof bytes,
                                         COUNT_OF(message->handles), &size, &message->handle_count);
    message->bytes = span_of(bytes, size);
    return status;
}

/* Closed slots go only here, so that none moves while they are being served. */
size_t watch_connections(struct wait_item *items)
{
    size_t kept = 0;
    for (size_t i = 0; i < served_count; i++) {
        if (!served[i].channel)
            continue;
        if (kept != i)
            served[kept] = served[i];
        items[kept] = (struct wait_item){served[kept].channel,
                                         ZX_CHANNEL_READABLE | ZX_CHANNEL_PEER_CLOSED, 0};
        kept++;
    }
    return served_count = kept;
}

zx_status_t add_connection(struct instance *client, zx_handle_t channel,
                           const struct bootpkg_connection *connection)
{
    /* One handle that cannot be waited on would spoil the wait for all. */
    zx_status_t status =
        zx_handle_replace(channel, ZX_RIGHT_READ | ZX_RIGHT_WRITE | ZX_RIGHT_WAIT, &channel);
    if (status != ZX_OK)
        return status;
    if (served_count == MAX_CONNECTIONS) {
        print("manager: refused %.*s a connection, since %d are open", SPAN(client->url),
              MAX_CONNECTIONS);
        zx_handle_close(channel);
        return ZX_ERR_NO_RESOURCES;
    }
    served[served_count++] = (struct served){channel, client, *connection};
    return ZX_OK;
}

/* Component manager would route the capability. Here the manifest's own `use` is enough. */
static bool uses_protocol(const struct bootpkg_component *component, struct bootpkg_span name)
{
    const char *mistake = NULL;
    struct bootpkg_fidl body = {span_after(component->manifest, 8), &mistake};
    struct bootpkg_fidl_field uses = bootpkg_fidl_find_field(top_table(&body), COMPONENT_USES);
    struct bootpkg_span headers = bootpkg_fidl_vector(&uses.payload, bootpkg_fidl_header(&uses),
                                                      FIDL_HEADER_SIZE, UINT32_MAX);
    for (struct bootpkg_span header; span_take(&headers, FIDL_HEADER_SIZE, &header);) {
        struct bootpkg_fidl_field use = bootpkg_fidl_union(&uses.payload, header);
        if (use.ordinal != USE_PROTOCOL)
            continue;
        struct bootpkg_fidl_field source_name =
            bootpkg_fidl_find_field(table_in(&use), USE_SOURCE_NAME);
        if (source_name.ordinal &&
            span_equal(bootpkg_fidl_string_field(&source_name, UINT32_MAX), name))
            return true;
    }
    return false;
}

zx_status_t add_protocol(struct instance *client, zx_handle_t channel, struct bootpkg_span name)
{
    struct bootpkg_connection connection;
    bool is_used = uses_protocol(&client->component, name);
    if (is_used && span_equal(name, TEXT("fuchsia.pkg.PackageResolver"))) {
        bootpkg_connect_package_resolver(&connection, resolver);
    } else if (is_used && span_equal(name, TEXT("fuchsia.component.resolution.Resolver"))) {
        bootpkg_connect_component_resolver(&connection, resolver);
    } else {
        zx_handle_close(channel);
        return ZX_ERR_NOT_FOUND;
    }
    return add_connection(client, channel, &connection);
}

static void close_connection(struct served *connection)
{
    zx_handle_close(connection->channel);
    connection->channel = 0;
}

void close_connections(const struct instance *client)
{
    for (size_t i = 0; i < served_count; i++)
        if (served[i].client == client)
            close_connection(&served[i]);
}

static void serve(struct served *connection, const struct message *request)
{
    static struct bootpkg_reply reply;
    struct instance *client = connection->client;
    bootpkg_serve(&connection->state, request->bytes, request->handles, request->handle_count,
                  &reply);
    if (reply.size)
        zx_channel_write(connection->channel, 0, reply.bytes, reply.size, reply.handles,
                         reply.handle_count);
    if (reply.close)
        close_connection(connection);
    if (reply.greeting_size)
        zx_channel_write(reply.new_channel, 0, reply.greeting, reply.greeting_size, NULL, 0);
    if (reply.keep_new_channel)
        add_connection(client, reply.new_channel, &reply.new_connection);
    else
        zx_handle_close(reply.new_channel);
    if (reply.status == BOOTPKG_BLOB_DAMAGED || reply.status == BOOTPKG_BLOB_MISSING)
        memcpy(client->trouble, reply.error.message, sizeof client->trouble);
}

void serve_connections(const struct wait_item *items, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct message request;
        if (items[i].pending && read_message(served[i].channel, &request) == ZX_OK)
            serve(&served[i], &request);
        else if (items[i].pending)
            close_connection(&served[i]);
    }
}
