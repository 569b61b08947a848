/*
 * The rules of fuchsia.io for rights, lookup, reading and VMOs, apart from any encoding. Flags and
 * rights are today's. A failure of the library also leaves its cause in the call's reply.
 */
#ifndef BOOTPKG_SERVER_IO_RULES_H
#define BOOTPKG_SERVER_IO_RULES_H

#include "server/call.h"

struct open_request {
    struct bootpkg_span path;
    uint64_t flags, query;
    bool has_create_attributes;
};

enum seek_origin {
    SEEK_FROM_START,
    SEEK_FROM_CURRENT,
    SEEK_FROM_END
};

/* If these succeed, the request's channel is served by the reply's new connection. */
zx_status_t bootpkg_io_open(struct call *call, const struct open_request *request);
zx_status_t bootpkg_io_clone(struct call *call, uint64_t rights);

zx_status_t bootpkg_io_read(struct call *call, uint64_t count, uint64_t offset,
                            struct bootpkg_span *bytes);
zx_status_t bootpkg_io_seek(struct connection *file, enum seek_origin origin, int64_t distance);
zx_status_t bootpkg_io_get_vmo(struct call *call, uint32_t flags, zx_handle_t *vmo);

/* Ask the store whether a node can still be had. */
zx_status_t bootpkg_io_admit(struct call *call, const struct bootpkg_node *node);

uint64_t bootpkg_io_inode(const struct bootpkg_node *node);

/* These two methods are the same in every encoding. */
void bootpkg_handle_read_dirents(struct call *call);
void bootpkg_handle_rewind(struct call *call);

#endif
