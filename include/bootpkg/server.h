/*
 * Servers for fuchsia.io (read-only), fuchsia.component.resolution.Resolver,
 * fuchsia.pkg.PackageResolver and fuchsia.ldsvc.Loader, in FIDL's wire format. These calls need
 * Zircon's. A VMO that they send is as from bootpkg_vmo_get(), and its source also needs TRANSFER.
 *
 * The server has no transport. The caller keeps one connection for each channel, reads a message,
 * calls bootpkg_serve() and acts on the reply. One thread at a time may use a connection.
 */
#ifndef BOOTPKG_SERVER_H
#define BOOTPKG_SERVER_H

#include <bootpkg/base.h>
#include <bootpkg/namespace.h>
#include <bootpkg/resolver.h>

BOOTPKG_BEGIN_API

/* The state behind one channel. It owns nothing: to end it, close the channel. */
struct bootpkg_connection {
    uint64_t opaque[64];
};

/* What to do after a request, in the order of the members. The caller owns every handle here. */
struct bootpkg_reply {
    /* If `size` is not 0, write this message to the channel that the request came from. */
    uint32_t size;
    uint32_t handle_count;
    bootpkg_handle handles[4];
    uint8_t bytes[8256];

    /* If set, close that channel. */
    bool close;

    /*
     * If `new_channel` is not 0, write the greeting to it, if there is one. Then serve it with
     * `new_connection` if `keep_new_channel` is set, or else close it.
     */
    bootpkg_handle new_channel;
    uint32_t greeting_size;
    uint8_t greeting[256];
    bool keep_new_channel;
    struct bootpkg_connection new_connection;

    /* Why the request was refused, for a log; OK if it was not, or if the reply says it all. */
    enum bootpkg_status status;
    struct bootpkg_error error;

    uint64_t reserved[8];
    uint64_t opaque[160]; /* the server works here, to spare the stack */
};

/* Serve a directory over fuchsia.io, with the rights to read and, where it has it, to execute. */
void bootpkg_connect_directory(struct bootpkg_connection *connection,
                               const struct bootpkg_node *directory);

/* Serve fuchsia.component.resolution.Resolver. Subpackages need the resolver to have a key. */
void bootpkg_connect_component_resolver(struct bootpkg_connection *connection,
                                        const struct bootpkg_resolver *resolver);

/* Serve fuchsia.pkg.PackageResolver. Subpackages need the resolver to have a key. */
void bootpkg_connect_package_resolver(struct bootpkg_connection *connection,
                                      const struct bootpkg_resolver *resolver);

/*
 * Serve fuchsia.ldsvc.Loader from the directory "lib" below `root`, and from nowhere else. Requests
 * may be in either wire format. After Config("X") it searches lib/X and then lib; after
 * Config("X!"), only lib/X. A library that is in lib/X but is damaged or lacks its blob is a
 * failure, and lib is not tried.
 *
 * The client sees every failure of LoadObject as ZX_ERR_NOT_FOUND. The reply's `status` and `error`
 * give the path and the cause.
 */
void bootpkg_connect_loader(struct bootpkg_connection *connection, const struct bootpkg_node *root);

/*
 * Answer one message. Each of its handles is either closed or returned in the reply, unless the
 * reply's status is BLOB_NEEDED. A malformed message sets `reply->close`, and affects no other
 * connection.
 */
void bootpkg_serve(struct bootpkg_connection *connection, struct bootpkg_span message,
                   const bootpkg_handle *handles, size_t handle_count, struct bootpkg_reply *reply);

/*
 * The same, but files and directories also answer the fuchsia.io of 2020 and 2021, in wire format
 * 1. Each request gets its reply in its own format. Only a program that calls this links it.
 */
void bootpkg_serve_with_io_2021(struct bootpkg_connection *connection, struct bootpkg_span message,
                                const bootpkg_handle *handles, size_t handle_count,
                                struct bootpkg_reply *reply);

BOOTPKG_END_API

#endif
