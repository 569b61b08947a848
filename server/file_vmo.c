#include "server/file_vmo.h"
#include "boot/vmo.h"
#include "resolver/package/node.h"
#include "resolver/store/vmo_cache.h"
#include <bootpkg/vmo.h>

static zx_status_t make_copy(struct bootpkg_span bytes, zx_rights_t rights, zx_handle_t *vmo)
{
    zx_handle_t copy;
    zx_status_t status = zx_vmo_create(bytes.size, 0, &copy);
    if (status != ZX_OK)
        return status;
    status = zx_vmo_write(copy, bytes.data, 0, bytes.size);
    if (status == ZX_OK)
        return zx_handle_replace(copy, rights, vmo);
    zx_handle_close(copy);
    return status;
}

static zx_status_t create_child(zx_handle_t parent, uint64_t offset, uint64_t size,
                                zx_handle_t *child)
{
    zx_status_t status =
        zx_vmo_create_child(parent, ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE | ZX_VMO_CHILD_NO_WRITE,
                            offset, size, child);
    if (status == ZX_OK)
        bootpkg_vmo_record_size(*child, size);
    return status;
}

static zx_status_t make_child(const struct bootpkg_body *file, zx_rights_t rights, zx_handle_t *vmo)
{
    zx_handle_t child;
    zx_status_t status = create_child(file->vmo, file->vmo_offset, file->bytes.size, &child);
    return status == ZX_OK ? zx_handle_replace(child, rights, vmo) : status;
}

/* From a VMO that holds just the file. Whoever may rename a VMO must have one of their own. */
static zx_status_t share(const struct bootpkg_body *whole, zx_rights_t rights, zx_handle_t *vmo)
{
    return rights & ZX_RIGHT_SET_PROPERTY ? make_child(whole, rights, vmo)
                                          : bootpkg_duplicate(whole->vmo, rights, vmo);
}

static zx_status_t share_cached(struct bootpkg_vmo_cache *cache, const struct bootpkg_body *file,
                                zx_rights_t rights, zx_handle_t *vmo)
{
    struct bootpkg_cached_vmo cached = bootpkg_vmo_cache_take(cache, file->image_page);
    zx_status_t status =
        cached.vmo ? ZX_OK
                   : create_child(file->vmo, file->vmo_offset, file->bytes.size, &cached.vmo);
    if (status != ZX_OK)
        return status;
    status = share(&(struct bootpkg_body){.bytes = file->bytes, .vmo = cached.vmo}, rights, vmo);
    bootpkg_vmo_cache_put(cache, cached);
    return status;
}

/* A child gains the rights to properties, which a duplicate has only if its source does. */
static zx_status_t make_vmo(struct bootpkg_vmo_cache *cache, const struct bootpkg_body *file,
                            struct vmo_request request, zx_rights_t held, zx_handle_t *vmo)
{
    zx_rights_t rights = request.needed | (held & (ZX_RIGHTS_BASIC | ZX_RIGHT_MAP)) |
                         ZX_RIGHT_GET_PROPERTY | (request.is_private ? ZX_RIGHT_SET_PROPERTY : 0);
    if (!file->vmo)
        return make_copy(file->bytes, rights, vmo);
    if (!bootpkg_can_duplicate())
        return make_child(file, rights, vmo);
    if (file->vmo_offset == 0 && held & ZX_RIGHT_GET_PROPERTY &&
        bootpkg_vmo_has_size(file->vmo, file->bytes.size))
        return share(file, rights, vmo);
    /* An empty file has no page to be known by. */
    return cache && file->bytes.size ? share_cached(cache, file, rights, vmo)
                                     : make_child(file, rights, vmo);
}

zx_status_t bootpkg_file_vmo(const struct bootpkg_node *file, struct vmo_request request,
                             zx_handle_t *vmo, struct bootpkg_error *error)
{
    bool is_code = request.needed & ZX_RIGHT_EXECUTE;
    struct bootpkg_body body;
    enum bootpkg_status admitted =
        bootpkg_node_body(node_of(file), is_code ? USE_AS_CODE : USE_AS_DATA, &body, error);
    if (admitted != BOOTPKG_OK)
        return bootpkg_status_to_zx(admitted);
    if (is_code && !body.vmo)
        return FAIL(error, ZX_ERR_NOT_SUPPORTED,
                    "cannot make an executable VMO: the resolver was opened without a VMO");
    zx_rights_t held = body.vmo ? bootpkg_handle_rights(body.vmo) : ~(zx_rights_t)0;
    if (!bootpkg_check_rights(held, request.needed | ZX_RIGHT_DUPLICATE | ZX_RIGHT_READ, error))
        return BLAME(error, ZX_ERR_ACCESS_DENIED, "cannot make a VMO");
    zx_status_t status = make_vmo(node_of(file)->resolver->children, &body, request, held, vmo);
    return status == ZX_OK ? ZX_OK
                           : FAIL(error, status, "cannot make a VMO: Zircon status %d", status);
}

enum bootpkg_status bootpkg_read_vmo(const struct bootpkg_node *file, zx_rights_t needed,
                                     zx_handle_t *vmo, struct bootpkg_error *error)
{
    struct bootpkg_span bytes;
    *vmo = 0;
    TRY(bootpkg_read(file, &bytes, error));
    if (needed & ZX_RIGHT_EXECUTE && !node_of(file)->is_executable)
        return FAIL(error, BOOTPKG_ACCESS_DENIED, "not executable");
    return file_vmo_status(
        bootpkg_file_vmo(file, (struct vmo_request){.needed = needed}, vmo, error));
}

enum bootpkg_status bootpkg_vmo_get(const struct bootpkg_node *file, bool executable,
                                    bootpkg_handle *vmo, struct bootpkg_error *error)
{
    return bootpkg_read_vmo(file, ZX_RIGHT_READ | (executable ? ZX_RIGHT_EXECUTE : 0), vmo, error);
}
