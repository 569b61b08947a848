#include "base/status.h"
#include "base/zircon.h"
#include <bootpkg/vmo.h>

enum bootpkg_status bootpkg_vmo_map(bootpkg_handle vmar, bootpkg_handle vmo,
                                    struct bootpkg_span *bytes, struct bootpkg_error *error)
{
    uint64_t size;
    zx_vaddr_t address = (zx_vaddr_t) ""; /* Zircon cannot map nothing */
    *bytes = NO_SPAN;
    zx_status_t status = zx_vmo_get_stream_size(vmo, &size);
    if (status == ZX_OK && size)
        status =
            zx_vmar_map(vmar, ZX_VM_PERM_READ, 0, vmo, 0, round_up(size, PAGE_BYTES), &address);
    if (status != ZX_OK)
        return FAIL(error, BOOTPKG_SYSTEM_ERROR, "cannot map a VMO: Zircon status %d", status);
    *bytes = span_of((const void *)address, size);
    return BOOTPKG_OK;
}

void bootpkg_vmo_unmap(bootpkg_handle vmar, struct bootpkg_span bytes)
{
    if (bytes.size)
        zx_vmar_unmap(vmar, (zx_vaddr_t)bytes.data, round_up(bytes.size, PAGE_BYTES));
}
