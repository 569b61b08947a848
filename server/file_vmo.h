/*
 * Read-only VMOs of files. Each live child slows its parent's page faults, so few are made.
 *
 *   The file is                                     A request gets
 *   the whole of a caller's VMO                     a duplicate of that VMO
 *   in the bootfs VMO, under bootpkg_vmo_open()     a duplicate of its one cached child
 *   in any other VMO                                a new child
 *   in no VMO                                       a copy, which cannot be executed
 *
 * PRIVATE_CLONE gets a child of what would have been duplicated. The loader hands out duplicates.
 */
#ifndef BOOTPKG_SERVER_FILE_VMO_H
#define BOOTPKG_SERVER_FILE_VMO_H

#include "base/zircon.h"
#include <bootpkg/namespace.h>

struct vmo_request {
    zx_rights_t needed; /* of READ, EXECUTE and TRANSFER; harmless ones are added if held */
    bool is_private;
};

/* Ask the store for a file that has been read or opened, and make a VMO of it. A failure sets the
 * error. */
zx_status_t bootpkg_file_vmo(const struct bootpkg_node *file, struct vmo_request request,
                             zx_handle_t *vmo, struct bootpkg_error *error);

/* The status that goes with the result of bootpkg_file_vmo(). */
static inline enum bootpkg_status file_vmo_status(zx_status_t status)
{
    if (status == ZX_OK)
        return BOOTPKG_OK;
    return status == ZX_ERR_IO_DATA_INTEGRITY ? BOOTPKG_BLOB_DAMAGED : BOOTPKG_SYSTEM_ERROR;
}

/* As bootpkg_vmo_get(), for any rights. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_read_vmo(const struct bootpkg_node *file,
                                                      zx_rights_t needed, zx_handle_t *vmo,
                                                      struct bootpkg_error *error);

#endif
