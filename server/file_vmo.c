#include "server/file_vmo.h"
#include "resolver/package/node.h"
#include <bootpkg/vmo.h>

static zx_status_t copy_to_vmo(struct bootpkg_span bytes, zx_handle_t *vmo)
{
    zx_status_t status = zx_vmo_create(bytes.size, 0, vmo);
    if (status == ZX_OK && (status = zx_vmo_write(*vmo, bytes.data, 0, bytes.size)) != ZX_OK)
        zx_handle_close(*vmo);
    return status;
}

/* The file "meta" is in no VMO, and nor is an image that was opened without one. */
static zx_status_t make_vmo(const struct node *file, uint32_t flags, zx_handle_t *vmo)
{
    struct bootpkg_store *store = file->resolver->store;
    struct bootpkg_location stored;
    if (file->kind == NODE_HASH_FILE ||
        store->ops->locate(store, file->slot, &stored, NULL) != BOOTPKG_OK || !stored.vmo)
        return flags & VMO_EXECUTE ? ZX_ERR_NOT_SUPPORTED : copy_to_vmo(file->bytes, vmo);
    uint64_t offset = stored.vmo_offset + (uint64_t)(file->bytes.data - stored.bytes.data);
    return zx_vmo_create_child(stored.vmo,
                               ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE | ZX_VMO_CHILD_NO_WRITE,
                               offset, file->bytes.size, vmo);
}

zx_status_t bootpkg_file_vmo(const struct bootpkg_node *file, uint32_t flags, zx_handle_t *vmo)
{
    zx_handle_t made;
    zx_status_t status = make_vmo(node_of(file), flags, &made);
    if (status != ZX_OK)
        return status;
    zx_rights_t rights = ZX_RIGHTS_BASIC | ZX_RIGHT_MAP | ZX_RIGHT_GET_PROPERTY |
                         (flags & VMO_READ ? ZX_RIGHT_READ : 0) |
                         (flags & VMO_EXECUTE ? ZX_RIGHT_EXECUTE : 0) |
                         (flags & VMO_PRIVATE ? ZX_RIGHT_SET_PROPERTY : 0);
    return zx_handle_replace(made, rights, vmo);
}

enum bootpkg_status bootpkg_vmo_get(const struct bootpkg_node *file, bool executable,
                                    bootpkg_handle *vmo, struct bootpkg_error *error)
{
    struct bootpkg_span bytes;
    *vmo = 0;
    TRY(bootpkg_read(file, &bytes, error));
    if (executable && !node_of(file)->is_executable)
        return FAIL(error, BOOTPKG_ACCESS_DENIED, "not executable");
    zx_status_t status = bootpkg_file_vmo(file, VMO_READ | (executable ? VMO_EXECUTE : 0), vmo);
    return status == ZX_OK
               ? BOOTPKG_OK
               : FAIL(error, BOOTPKG_SYSTEM_ERROR, "cannot make a VMO: Zircon status %d", status);
}
