#include "boot/vmo.h"
#include <bootpkg/vmo.h>

bool bootpkg_check_rights(zx_rights_t held, zx_rights_t needed, struct bootpkg_error *error)
{
    static const char names[][sizeof "GET_PROPERTY"] = {
        "DUPLICATE", "TRANSFER", "READ", "WRITE", "EXECUTE", "MAP", "GET_PROPERTY"}; /* by bit */
    for (size_t bit = 0; bit < COUNT_OF(names); bit++)
        if (needed & ~held & 1u << bit)
            return FAIL(error, false, "the VMO's handle lacks ZX_RIGHT_%s", names[bit]);
    return true;
}

/* Today's Zircon maps a pager's VMO, such as one of blobfs, only if faults are allowed. */
static zx_status_t map_pages(zx_handle_t vmar, zx_handle_t vmo, size_t size, zx_vaddr_t *address)
{
    zx_status_t status = zx_vmar_map(vmar, ZX_VM_PERM_READ, 0, vmo, 0, size, address);
    if (status != ZX_ERR_NOT_SUPPORTED)
        return status;
    return zx_vmar_map(vmar, ZX_VM_PERM_READ | ZX_VM_ALLOW_FAULTS, 0, vmo, 0, size, address);
}

static enum bootpkg_status cannot_map(zx_handle_t vmo, zx_status_t status,
                                      struct bootpkg_error *error)
{
    if (status != ZX_ERR_ACCESS_DENIED)
        bootpkg_error_set(error, "Zircon status %d", status);
    else if (bootpkg_check_rights(bootpkg_handle_rights(vmo), ZX_RIGHT_READ | ZX_RIGHT_MAP, error))
        bootpkg_error_set(error, "it needs ZX_RIGHT_READ on the VMAR, and READ and MAP on the VMO");
    return BLAME(error, BOOTPKG_SYSTEM_ERROR, "cannot map a VMO");
}

enum bootpkg_status bootpkg_vmo_map_first(zx_handle_t vmar, zx_handle_t vmo, uint64_t size,
                                          struct bootpkg_span *bytes, struct bootpkg_error *error)
{
    zx_vaddr_t address = (zx_vaddr_t) ""; /* Zircon cannot map nothing */
    *bytes = NO_SPAN;
    zx_status_t status = size ? map_pages(vmar, vmo, round_up(size, PAGE_BYTES), &address) : ZX_OK;
    if (status != ZX_OK)
        return cannot_map(vmo, status, error);
    *bytes = span_of((const void *)address, size);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_vmo_map(bootpkg_handle vmar, bootpkg_handle vmo,
                                    struct bootpkg_span *bytes, struct bootpkg_error *error)
{
    struct bootpkg_vmo_size size;
    *bytes = NO_SPAN;
    zx_status_t status = bootpkg_vmo_size(vmo, &size);
    if (status != ZX_OK)
        return cannot_map(vmo, status, error);
    return bootpkg_vmo_map_first(vmar, vmo, size.bytes, bytes, error);
}

enum bootpkg_status bootpkg_vmo_exact_size(zx_handle_t vmo, uint64_t *bytes,
                                           struct bootpkg_error *error)
{
    struct bootpkg_vmo_size size;
    zx_status_t status = bootpkg_vmo_size(vmo, &size);
    *bytes = size.bytes;
    if (status != ZX_OK)
        return cannot_map(vmo, status, error);
    if (size.is_exact)
        return BOOTPKG_OK;
    if (bootpkg_check_rights(bootpkg_handle_rights(vmo), ZX_RIGHT_GET_PROPERTY, error))
        bootpkg_error_set(error, "set the VMO's ZX_PROP_VMO_CONTENT_SIZE");
    return BLAME(error, BOOTPKG_SYSTEM_ERROR, "its exact size is not known");
}

enum bootpkg_status bootpkg_vmo_check_room(zx_handle_t vmo, uint64_t size,
                                           struct bootpkg_error *error)
{
    uint64_t room;
    zx_status_t status = bootpkg_vmo_room(vmo, &room);
    if (status != ZX_OK)
        return cannot_map(vmo, status, error);
    if (room < size)
        return FAIL(error, BOOTPKG_TRUNCATED, "it has %zu bytes, but its VMO has only %zu",
                    (size_t)size, (size_t)room);
    return BOOTPKG_OK;
}

void bootpkg_vmo_unmap(bootpkg_handle vmar, struct bootpkg_span bytes)
{
    if (bytes.size)
        zx_vmar_unmap(vmar, (zx_vaddr_t)bytes.data, round_up(bytes.size, PAGE_BYTES));
}
