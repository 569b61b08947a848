#ifndef BOOTPKG_SERVER_FILE_VMO_H
#define BOOTPKG_SERVER_FILE_VMO_H

#include "base/zircon.h"
#include "server/protocol.h"
#include <bootpkg/namespace.h>

/* A read-only VMO of a file that bootpkg_read() has passed. `flags` are VmoFlags. */
zx_status_t bootpkg_file_vmo(const struct bootpkg_node *file, uint32_t flags, zx_handle_t *vmo);

#endif
