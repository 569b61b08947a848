/* Small helpers over Zircon's calls. */
#ifndef BOOTPKG_MANAGER_SUPPORT_SYSTEM_H
#define BOOTPKG_MANAGER_SUPPORT_SYSTEM_H

#include "interface/userboot.h"

/* Return from the calling function if a Zircon call fails, with a message that names the call. */
#define TRY_CALL(error, name, ...) TRY(from_zircon(name(__VA_ARGS__), #name, error))

enum bootpkg_status from_zircon(zx_status_t status, const char *call, struct bootpkg_error *error);

/* 0 if it cannot be made, which fails the call that it is meant for. */
zx_handle_t duplicate(zx_handle_t handle);

/* Close a handle, and forget it. */
void close_handle(zx_handle_t *handle);
void close_handles(zx_handle_t *handles, size_t count);

/* The bytes last until the next message is read. */
zx_status_t read_message(zx_handle_t channel, struct message *message);

/* The handles are consumed, even if it fails. */
zx_status_t write_message(zx_handle_t channel, struct bootpkg_span bytes,
                          const zx_handle_t *handles, uint32_t handle_count);

/* A message with no handles. */
zx_status_t write_bytes(zx_handle_t channel, struct bootpkg_span bytes);

/* For a topic whose answer is one record. */
zx_status_t get_object_info(zx_handle_t handle, uint32_t topic, void *record, size_t size);

uint64_t microseconds(void);

#endif
