/* Zircon's calls on the host, over plain memory. It aborts on a handle that is not open. */
#ifndef BOOTPKG_TEST_SUPPORT_FAKE_ZIRCON_H
#define BOOTPKG_TEST_SUPPORT_FAKE_ZIRCON_H

#include "base/span.h"
#include "base/zircon.h"

enum {
    FAKE_VMAR = 0x7fff
};

/* A VMO over these very bytes, with the rights that a bootfs VMO has. */
zx_handle_t fake_vmo(struct bootpkg_span bytes);
zx_handle_t fake_channel(void);

struct bootpkg_span fake_bytes(zx_handle_t vmo);
zx_rights_t fake_rights(zx_handle_t handle);
size_t fake_open_handles(void);
size_t fake_mappings(void);

/* Make the `count`th call from now fail, of those that can. */
void fake_fail_call(unsigned count);

#endif
