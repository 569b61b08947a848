/* The manager stands where Fuchsia's component manager does. */
#ifndef BOOTPKG_MANAGER_MANAGER_H
#define BOOTPKG_MANAGER_MANAGER_H

#include "base/status.h"
#include "qemu/abi.h"
#include "qemu/runtime/print.h"
#include <bootpkg/bootpkg.h>

enum {
    MAX_INSTANCES = 1024,
    MAX_CONNECTIONS = 1024,
    MAX_COMPONENTS = 16384
};

/* A component that is running, or that has children to start or still running. */
struct instance {
    size_t references; /* 0 if the slot is free */
    size_t depth;
    struct instance *parent;
    struct bootpkg_span name, url;
    struct bootpkg_component component;
    struct bootpkg_children unstarted;
    struct instance *next_with_unstarted;

    zx_handle_t process, requests;
    bool parent_waits, succeeded;
    char trouble[sizeof(struct bootpkg_error)]; /* the damaged or missing blob that it met */
};

extern struct bootpkg_resolver *resolver;
extern zx_handle_t own_vmar;

/* Note a failure for the verdict, and go on. */
PRINTF_LIKE(2) void report_failure(struct bootpkg_span url, const char *format, ...);

/* Give the verdict, which is a failure with this reason, at once. */
PRINTF_LIKE(1) _Noreturn void give_up(const char *format, ...);

uint64_t microseconds(void);

/* Test and time each back end, and return those that work. */
uint32_t test_backends(uint32_t backends);

/* Resolve the tree from its root, and if `with_programs`, run it until all have ended. */
void walk_tree(struct bootpkg_span root_url, bool with_programs);

/* Load and start an instance's program. */
BOOTPKG_MUST_USE enum bootpkg_status start_program(struct instance *instance,
                                                   struct bootpkg_error *error);

/* Load a program and its libraries into an address space. */
BOOTPKG_MUST_USE enum bootpkg_status load_program(const struct bootpkg_component *component,
                                                  zx_handle_t vmar, zx_vaddr_t *entry,
                                                  struct bootpkg_error *error);

/* Serve a channel for an instance. The channel is consumed. */
zx_status_t add_connection(struct instance *client, zx_handle_t channel,
                           const struct bootpkg_connection *connection);
zx_status_t add_protocol(struct instance *client, zx_handle_t channel, struct bootpkg_span name);
void close_connections(const struct instance *client);

/* Fill in one item for each connection. After the wait, serve those that have something. */
size_t watch_connections(struct wait_item *items);
void serve_connections(const struct wait_item *items, size_t count);

/* A message that was read. It lasts until the next one. */
struct message {
    struct bootpkg_span bytes;
    uint32_t handle_count;
    zx_handle_t handles[ZX_CHANNEL_MAX_MSG_HANDLES];
};
zx_status_t read_message(zx_handle_t channel, struct message *message);

/* Turn the failure of a Zircon call into one of ours. */
static inline enum bootpkg_status from_zircon(zx_status_t status, struct bootpkg_error *error)
{
    if (status == ZX_ERR_NO_MEMORY)
        return FAIL(error, BOOTPKG_SYSTEM_ERROR, "out of memory");
    return status == ZX_OK
               ? BOOTPKG_OK
               : FAIL(error, BOOTPKG_SYSTEM_ERROR, "a system call failed with status %d", status);
}

#endif
