#include "manager/process/connections.h"
#include "manager/support/log.h"

enum {
    MAX_CONNECTIONS = 4096
};

struct served {
    struct watch watch;
    struct served *next; /* among its client's, or among the free */
    struct client *client;
    struct bootpkg_connection state;
};

static struct served slots[MAX_CONNECTIONS], *free_slots;
static size_t slots_used;

static void close_connection(struct served *connection)
{
    struct served **link = &connection->client->connections;
    while (*link != connection)
        link = &(*link)->next;
    *link = connection->next;
    connection->next = free_slots;
    free_slots = connection;
    close_watch(&connection->watch);
}

void close_connections(struct client *client)
{
    while (client->connections)
        close_connection(client->connections);
}

/* It is reported when the program ends. A boot must not pass on an expected text before that. */
static void note_damage(struct client *client, const struct bootpkg_error *error)
{
    if (!client->damage.message[0])
        foretell_failure(error->message);
    client->damage = *error;
}

/* Greet the channel that a request came with, and then serve it or close it. */
static void take_new_channel(struct client *client, struct bootpkg_reply *reply)
{
    if (reply->greeting_size)
        write_bytes(reply->new_channel, span_of(reply->greeting, reply->greeting_size));
    if (!reply->keep_new_channel) {
        close_handle(&reply->new_channel);
        return;
    }
    enum bootpkg_status status =
        serve_channel(client, reply->new_channel, &reply->new_connection, &reply->error);
    if (status != BOOTPKG_OK)
        print("manager: refused a connection: %s", reply->error.message);
}

static void serve_next_request(struct watch *watch)
{
    static struct bootpkg_reply reply;
    struct served *connection = MEMBER_OWNER(watch, struct served, watch);
    struct client *client = connection->client;
    struct message request;
    if (read_message(watch->handle, &request) != ZX_OK) {
        close_connection(connection);
        return;
    }
    bootpkg_serve_with_io_2021(&connection->state, request.bytes, request.handles,
                               request.handle_count, &reply);
    if (reply.size)
        write_message(watch->handle, span_of(reply.bytes, reply.size), reply.handles,
                      reply.handle_count);
    if (reply.close && reply.status != BOOTPKG_OK)
        print("manager: closed a connection: %s", reply.error.message);
    if (reply.close)
        close_connection(connection);
    take_new_channel(client, &reply);

    if (reply.status != BOOTPKG_OK)
        client->last_refusal = reply.error;
    if (reply.status == BOOTPKG_BLOB_DAMAGED || reply.status == BOOTPKG_BLOB_MISSING)
        note_damage(client, &reply.error);
}

enum bootpkg_status serve_channel(struct client *client, zx_handle_t channel,
                                  const struct bootpkg_connection *connection,
                                  struct bootpkg_error *error)
{
    if (!free_slots && slots_used == MAX_CONNECTIONS) {
        zx_handle_close(channel);
        return FAIL(error, BOOTPKG_OVER_LIMIT, "%d connections are open", MAX_CONNECTIONS);
    }
    if (!free_slots)
        free_slots = &slots[slots_used++];
    struct served *served = free_slots;
    TRY(start_watch(&served->watch, channel, READABLE_OR_CLOSED, serve_next_request, error));
    free_slots = served->next;
    served->next = client->connections;
    served->client = client;
    served->state = *connection;
    client->connections = served;
    return BOOTPKG_OK;
}

enum bootpkg_status connect_client(struct client *client,
                                   const struct bootpkg_connection *connection,
                                   zx_handle_t *channel, struct bootpkg_error *error)
{
    zx_handle_t server;
    TRY_CALL(error, zx_channel_create, 0, channel, &server);
    enum bootpkg_status status = serve_channel(client, server, connection, error);
    if (status != BOOTPKG_OK)
        close_handle(channel);
    return status;
}
