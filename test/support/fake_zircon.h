/*
 * Zircon's calls on the host, over plain memory. It aborts on a handle that is not open.
 * With FAKE_ZIRCON_OF_2021 it has no stream size, and with FAKE_ZIRCON_OF_TEN_CALLS, only the calls
 * that the library cannot do without.
 */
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
void fake_set_rights(zx_handle_t handle, zx_rights_t rights);
void fake_give_pager(zx_handle_t vmo);
void fake_set_content_size(zx_handle_t vmo, uint64_t size);

/* Make a VMO one page larger than its stream size needs. */
void fake_add_page(zx_handle_t vmo);

/* Duplicates share a koid. A VMO that is no child has the parent 0. */
uint64_t fake_koid(zx_handle_t handle);
uint64_t fake_parent_koid(zx_handle_t vmo);

size_t fake_open_handles(void);
size_t fake_mappings(void);

/* Make the `count`th call from now fail, of those that can. */
void fake_fail_call(unsigned count);

/* Do what another thread might, just as the next mapping is asked for. */
void fake_before_next_map(void (*interrupt)(void));

/* Change a VMO's size. The memory behind it must be there. */
void fake_resize(zx_handle_t vmo, size_t size);

#endif
