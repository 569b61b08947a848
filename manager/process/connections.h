/* The transport under the library's servers: a channel for each connection. */
#ifndef BOOTPKG_MANAGER_PROCESS_CONNECTIONS_H
#define BOOTPKG_MANAGER_PROCESS_CONNECTIONS_H

#include "manager/support/events.h"
#include <bootpkg/server.h>

/* Whom connections are served for, and what went wrong on them. It starts as zeros. */
struct client {
    struct served *connections;
    struct bootpkg_error damage;       /* a blob that was damaged or missing */
    struct bootpkg_error last_refusal; /* an interpreter asks on after a library is not found */
};

/* The channel is consumed. */
BOOTPKG_MUST_USE enum bootpkg_status serve_channel(struct client *client, zx_handle_t channel,
                                                   const struct bootpkg_connection *connection,
                                                   struct bootpkg_error *error);

/* Serve a new channel, and get its other end. */
BOOTPKG_MUST_USE enum bootpkg_status connect_client(struct client *client,
                                                    const struct bootpkg_connection *connection,
                                                    zx_handle_t *channel,
                                                    struct bootpkg_error *error);

void close_connections(struct client *client);

#endif
