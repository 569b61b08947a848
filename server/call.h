/* One request on its way to a reply, and the tables that say who handles it. */
#ifndef BOOTPKG_SERVER_CALL_H
#define BOOTPKG_SERVER_CALL_H

#include "base/fidl.h"
#include "base/status.h"
#include "server/file_vmo.h"
#include "server/protocol.h"
#include "url/name.h"
#include <bootpkg/server.h>

enum protocol {
    DIRECTORY = 1 << 0,
    FILE_NODE = 1 << 1,
    BARE_NODE = 1 << 2, /* a connection that only refers to a node */
    ANY_NODE = DIRECTORY | FILE_NODE | BARE_NODE,
    FILE_OR_BARE = FILE_NODE | BARE_NODE,
    FILE_OR_DIRECTORY = FILE_NODE | DIRECTORY,
    NOT_A_FILE = DIRECTORY | BARE_NODE,
    COMPONENT_RESOLVER = 1 << 3,
    PACKAGE_RESOLVER = 1 << 4,
    LOADER = 1 << 5,
    CLOSED_PROTOCOLS = PACKAGE_RESOLVER | LOADER, /* these allow no unknown method */
};

struct OPAQUE_VIEW connection {
    enum protocol protocol;
    uint32_t rights;
    const struct bootpkg_resolver *resolver;
    struct bootpkg_node node;
    union {
        struct {
            uint64_t offset;
            bool is_append;
        } file;
        struct {
            bool has_listed_dot;
            struct bootpkg_listing listing;
        } directory;
        struct loader_config {
            bool is_exclusive;
            uint16_t size;
            uint8_t name[MAX_NAME_SIZE + 1]; /* a longer one is cut, and is still too long */
        } config;
    };
};
_Static_assert(sizeof(struct connection) <= sizeof(struct bootpkg_connection), "connection");

struct call {
    struct connection *connection;
    struct bootpkg_span arguments; /* the request's inline part */
    struct bootpkg_fidl rest;      /* and what follows it */
    zx_handle_t channel;           /* the handle that came with the request */
    struct bootpkg_reply *reply;
    struct bootpkg_fidl_writer out; /* the reply, after its header */
    uint32_t result_envelope;
};

enum {
    STRICT = 0,
    ONE_WAY = 1 << 0,
    TAKES_CHANNEL = 1 << 1, /* as the last member of its request */
    FLEXIBLE = FIDL_FLEXIBLE
};

struct method {
    uint64_t ordinal;
    uint8_t protocols;
    uint8_t flags;
    uint8_t request_size;
    void (*handle)(struct call *call);
};

/* How a method that we turn down is answered. */
enum refusal_shape {
    RESULT,
    FLEXIBLE_RESULT,
    STATUS,
    STATUS_AND_WORD, /* an absent box, or a count of 0 */
    STATUS_AND_ATTRIBUTES,
    EPITAPH, /* one-way: the channel that came with it is closed */
    ON_OPEN, /* the same, but a client that waits for OnOpen gets that */
};

struct refusal {
    uint64_t ordinal;
    uint8_t protocols, request_size, shape;
    int8_t status;
};

/* Each table ends with a zero ordinal. */
extern const struct method bootpkg_directory_methods[], bootpkg_file_methods[],
    bootpkg_node_methods[], bootpkg_resolver_methods[], bootpkg_loader_methods[];
extern const struct refusal bootpkg_refusals[];

/* What is understood in one wire format. */
struct dialect {
    const struct method *const *method_tables; /* they end with null */
    const struct refusal *refusals;
};

/* As bootpkg_serve(). If `old_io` is not null, it has the fuchsia.io of wire format 1. */
void bootpkg_serve_dialects(const struct dialect *old_io, struct bootpkg_connection *connection,
                            struct bootpkg_span message, const bootpkg_handle *handles,
                            size_t handle_count, struct bootpkg_reply *reply);

/* Answer a method that would change something, or that we lack. False if it is no such method. */
bool bootpkg_refuse_method(struct call *call, const struct refusal *refusals, uint64_t ordinal,
                           uint32_t txid, size_t handle_count);

/* Whether the request has been read to its end and is well formed. If not, the handler returns. */
bool bootpkg_call_decoded(struct call *call);

/* Replies of methods that can fail: an error, a success that fits its envelope, or a larger one. */
void bootpkg_reply_error(struct call *call, int32_t error);
void bootpkg_reply_inline(struct call *call, uint32_t value, uint16_t handles);
void bootpkg_reply_begin(struct call *call);
void bootpkg_reply_end(struct call *call);

/* Put a handle in the reply. Returns its marker for the message. */
uint32_t bootpkg_reply_handle(struct call *call, zx_handle_t handle);

static inline struct connection *new_connection_of(struct call *call)
{
    return (struct connection *)&call->reply->new_connection;
}

/* Take the request's channel: to serve the returned connection on, or to close with an epitaph. */
struct connection *bootpkg_accept_channel(struct call *call);
void bootpkg_refuse_channel(struct call *call, zx_status_t epitaph);

void bootpkg_connect_node(struct connection *connection, enum protocol protocol, uint64_t rights,
                          const struct bootpkg_node *node);

/* Write a NodeAttributes2. */
void bootpkg_put_attributes(struct bootpkg_fidl_writer *out, const struct bootpkg_node *node,
                            uint64_t query);

/* Greet the new channel with OnRepresentation. */
void bootpkg_greet(struct call *call, const struct connection *connection, uint64_t query);

#endif
