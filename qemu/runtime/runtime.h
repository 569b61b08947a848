/* The rest of libruntime.so, beyond <bootpkg/harness.h>: for programs that speak FIDL themselves.
 */
#ifndef BOOTPKG_QEMU_RUNTIME_RUNTIME_H
#define BOOTPKG_QEMU_RUNTIME_RUNTIME_H

#include "base/fidl.h"
#include "base/text.h"
#include "qemu/abi.h"
#include "server/protocol.h"
#include <bootpkg/harness.h>

int main(int argc, char **argv);
_Noreturn void run_program(zx_handle_t channel, int (*entry)(int argc, char **argv));

/* The component's .cvf file; empty if it has none. */
struct bootpkg_span config_values(void);

/* "/pkg", or "/boot" for an unpackaged component, and the channel to it. */
const char *namespace_path(void);
zx_handle_t namespace_directory(void);

zx_status_t connect_protocol(const char *name, zx_handle_t *channel);

/* Block until one of up to 64 items has a signal that it wants. */
zx_status_t harness_wait(struct wait_item *items, size_t count);

/* A message that was received. It lasts until the next one. */
struct received {
    struct bootpkg_span bytes;
    uint32_t handle_count;
    zx_handle_t handles[4];
};

/* Wait for a message. An epitaph is returned as its status. */
zx_status_t receive(zx_handle_t channel, struct received *message);

/* Start a FIDL request, and send it once its body is written. */
struct bootpkg_fidl_writer begin_request(uint64_t ordinal, bool expects_reply);
zx_status_t send_request(zx_handle_t channel, struct bootpkg_fidl_writer request,
                         zx_handle_t handle);

/* Wait for the reply of a method that can fail, and return its error if it is one. */
zx_status_t receive_result(zx_handle_t channel, struct received *reply);

/* fuchsia.io. `flags` are IO_ values; an absolute `path` must lie in the namespace. */
zx_status_t open_at(zx_handle_t directory, const char *path, uint64_t flags, zx_handle_t *node);
zx_status_t open_path(const char *path, uint64_t flags, zx_handle_t *node);

/* The next bytes of a file; none at its end. */
zx_status_t read_some(zx_handle_t file, struct bootpkg_span *bytes);

zx_status_t list_directory(zx_handle_t directory,
                           void (*visit)(struct bootpkg_span name, bool is_directory));

/* Copy an open file to the console. */
zx_status_t print_file(zx_handle_t file);

#endif
