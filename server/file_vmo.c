#include "server/file_vmo.h"
#include "boot/vmo.h"
#include "resolver/package/node.h"
#include "resolver/store/vmo_cache.h"
#include <bootpkg/vmo.h>

/* The file "meta" is in no VMO, and nor is an image that was opened without one. */
static struct bootpkg_location locate_file(const struct node *file)
{
    struct bootpkg_store *store = file->resolver->store;
    struct bootpkg_location location;
    if (file->kind == NODE_HASH_FILE ||
        store->ops->locate(store, file->slot, &location, NULL) != BOOTPKG_OK)
        return (struct bootpkg_location){.bytes = file->bytes};
    uint32_t offset = (uint32_t)(file->bytes.data - location.bytes.data); /* within a meta.far */
    location.bytes = file->bytes;
    location.vmo_offset += offset;
    location.image_page += offset / PAGE_BYTES;
    return location;
}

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

static zx_status_t make_child(const struct bootpkg_location *file, zx_rights_t rights,
                              zx_handle_t *vmo)
{
    zx_handle_t child;
    zx_status_t status = create_child(file->vmo, file->vmo_offset, file->bytes.size, &child);
    return status == ZX_OK ? zx_handle_replace(child, rights, vmo) : status;
}

/* From a VMO that holds just the file. Whoever may rename a VMO must have one of their own. */
static zx_status_t share(const struct bootpkg_location *whole, zx_rights_t rights, zx_handle_t *vmo)
{
    return rights & ZX_RIGHT_SET_PROPERTY ? make_child(whole, rights, vmo)
                                          : bootpkg_duplicate(whole->vmo, rights, vmo);
}

static zx_status_t share_cached(struct bootpkg_vmo_cache *cache,
                                const struct bootpkg_location *file, zx_rights_t rights,
                                zx_handle_t *vmo)
{
    struct bootpkg_cached_vmo cached = bootpkg_vmo_cache_take(cache, file->image_page);
    zx_status_t status =
        cached.vmo ? ZX_OK
                   : create_child(file->vmo, file->vmo_offset, file->bytes.size, &cached.vmo);
    if (status != ZX_OK)
        return status;
    status =
        share(&(struct bootpkg_location){.bytes = file->bytes, .vmo = cached.vmo}, rights, vmo);
    bootpkg_vmo_cache_put(cache, cached);
    return status;
}

/* A child gains the rights to properties, which a duplicate has only if its source does. */
static zx_status_t make_vmo(struct bootpkg_vmo_cache *cache, const struct bootpkg_location *file,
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

static zx_status_t check_executable(const struct node *file, zx_handle_t source,
                                    struct bootpkg_error *error)
{
    struct bootpkg_store *store = file->resolver->store;
    if (!source)
        return FAIL(error, ZX_ERR_NOT_SUPPORTED,
                    "cannot make an executable VMO: the resolver was opened without a VMO");
    struct bootpkg_span blob = store->ops->name(store, file->slot);
    bool is_damaged = blob.data && store_verifies_blobs(store) &&
                      bootpkg_check_padding(blob, file->bytes, error) != BOOTPKG_OK;
    return is_damaged ? ZX_ERR_IO_DATA_INTEGRITY : ZX_OK;
}

zx_status_t bootpkg_file_vmo(const struct bootpkg_node *file, struct vmo_request request,
                             zx_handle_t *vmo, struct bootpkg_error *error)
{
    struct bootpkg_location location = locate_file(node_of(file));
    if (request.needed & ZX_RIGHT_EXECUTE) {
        zx_status_t refusal = check_executable(node_of(file), location.vmo, error);
        if (refusal != ZX_OK)
            return refusal;
    }
    zx_rights_t held = location.vmo ? bootpkg_handle_rights(location.vmo) : ~(zx_rights_t)0;
    if (!bootpkg_check_rights(held, request.needed | ZX_RIGHT_DUPLICATE | ZX_RIGHT_READ, error))
        return BLAME(error, ZX_ERR_ACCESS_DENIED, "cannot make a VMO");
    zx_status_t status = make_vmo(node_of(file)->resolver->children, &location, request, held, vmo);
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
