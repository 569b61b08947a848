/* VMOs on any Zircon. Nothing here needs a call that a kernel or a program may lack. */
#ifndef BOOTPKG_BOOT_VMO_H
#define BOOTPKG_BOOT_VMO_H

#include "base/status.h"
#include "base/zircon.h"

struct bootpkg_vmo_size {
    uint64_t bytes;
    bool is_exact; /* if not, it is rounded up to pages */
};

zx_status_t bootpkg_vmo_size(zx_handle_t vmo, struct bootpkg_vmo_size *size);

/* How many bytes its pages hold, whatever its stream size. */
zx_status_t bootpkg_vmo_room(zx_handle_t vmo, uint64_t *bytes);

/* Whether a VMO is known to have exactly this size, and no further page. */
bool bootpkg_vmo_has_size(zx_handle_t vmo, uint64_t bytes);

/* Give a new child its exact size, on a kernel that does not. */
void bootpkg_vmo_record_size(zx_handle_t child, uint64_t bytes);

/* The rights of a handle. If they cannot be found out, it is taken to have all. */
zx_rights_t bootpkg_handle_rights(zx_handle_t handle);

/* If a needed right is not held, name it in the error and return false. */
bool bootpkg_check_rights(zx_rights_t held, zx_rights_t needed, struct bootpkg_error *error);

bool bootpkg_can_duplicate(void);

/* Only if bootpkg_can_duplicate(). */
zx_status_t bootpkg_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *duplicate);

/* Fails with SYSTEM_ERROR if the size is known only in pages, or not at all. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_exact_size(zx_handle_t vmo, uint64_t *bytes,
                                                            struct bootpkg_error *error);

/* Whether a VMO's pages hold `size` bytes. Fails with TRUNCATED or SYSTEM_ERROR. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_check_room(zx_handle_t vmo, uint64_t size,
                                                            struct bootpkg_error *error);

/* As bootpkg_vmo_map(), for the first `size` bytes of a VMO that has them. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_map_first(zx_handle_t vmar, zx_handle_t vmo,
                                                           uint64_t size,
                                                           struct bootpkg_span *bytes,
                                                           struct bootpkg_error *error);

#endif
