/*
 * The calls that may be absent. An older Zircon has no stream size, and a program that supplies
 * its own calls need not have the others. A weak reference to what is absent is null.
 */
#include "boot/vmo.h"

#pragma weak zx_handle_duplicate
#pragma weak zx_object_get_info
#pragma weak zx_object_get_property
#pragma weak zx_object_set_property
#pragma weak zx_vmo_get_size
#pragma weak zx_vmo_get_stream_size

/* 0 if it cannot be had. */
static uint64_t content_size(zx_handle_t vmo)
{
    uint64_t size;
    if (!zx_object_get_property)
        return 0;
    zx_status_t status =
        VIA_GOT(zx_object_get_property)(vmo, ZX_PROP_VMO_CONTENT_SIZE, &size, sizeof size);
    return status == ZX_OK ? size : 0;
}

zx_status_t bootpkg_vmo_size(zx_handle_t vmo, struct bootpkg_vmo_size *size)
{
    *size = (struct bootpkg_vmo_size){0, true};
    if (zx_vmo_get_stream_size)
        return VIA_GOT(zx_vmo_get_stream_size)(vmo, &size->bytes);
    zx_status_t status =
        zx_vmo_get_size ? VIA_GOT(zx_vmo_get_size)(vmo, &size->bytes) : ZX_ERR_NOT_SUPPORTED;
    if (status != ZX_OK || !size->bytes)
        return status;

    /* Such a kernel leaves a child's content size 0, and lets it be set to anything. */
    uint64_t content = content_size(vmo);
    size->is_exact = content && content <= size->bytes;
    if (size->is_exact)
        size->bytes = content;
    return ZX_OK;
}

zx_status_t bootpkg_vmo_room(zx_handle_t vmo, uint64_t *bytes)
{
    if (zx_vmo_get_size)
        return VIA_GOT(zx_vmo_get_size)(vmo, bytes);
    struct bootpkg_vmo_size size;
    zx_status_t status = bootpkg_vmo_size(vmo, &size);
    *bytes = round_up(size.bytes, PAGE_BYTES);
    return status;
}

bool bootpkg_vmo_has_size(zx_handle_t vmo, uint64_t bytes)
{
    struct bootpkg_vmo_size size;
    uint64_t pages_size;
    if (!zx_vmo_get_size || VIA_GOT(zx_vmo_get_size)(vmo, &pages_size) != ZX_OK)
        return false;
    if (pages_size != round_up(bytes, PAGE_BYTES) || bootpkg_vmo_size(vmo, &size) != ZX_OK)
        return false;
    return size.is_exact && size.bytes == bytes;
}

void bootpkg_vmo_record_size(zx_handle_t child, uint64_t bytes)
{
    if (!zx_vmo_get_stream_size && zx_object_set_property)
        VIA_GOT(zx_object_set_property)(child, ZX_PROP_VMO_CONTENT_SIZE, &bytes, sizeof bytes);
}

zx_rights_t bootpkg_handle_rights(zx_handle_t handle)
{
    zx_info_handle_basic_t info;
    bool is_known =
        zx_object_get_info && VIA_GOT(zx_object_get_info)(handle, ZX_INFO_HANDLE_BASIC, &info,
                                                          sizeof info, NULL, NULL) == ZX_OK;
    return is_known ? info.rights : ~(zx_rights_t)0;
}

bool bootpkg_can_duplicate(void)
{
    return zx_handle_duplicate;
}

zx_status_t bootpkg_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *duplicate)
{
    return VIA_GOT(zx_handle_duplicate)(handle, rights, duplicate);
}
