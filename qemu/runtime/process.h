#ifndef BOOTPKG_QEMU_RUNTIME_PROCESS_H
#define BOOTPKG_QEMU_RUNTIME_PROCESS_H

#include "interface/program_protocol.h"
#include "qemu/runtime/runtime.h"

#pragma GCC visibility push(hidden)

/* Make a request, and return the status of its reply. `handle` may be 0. */
zx_status_t ask_manager(char request, const char *name, zx_handle_t handle, struct received *reply);

void destroy_static_objects(void);

#pragma GCC visibility pop

#endif
