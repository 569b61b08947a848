#include "test/support/fake_zircon.h"
#include <stdatomic.h>
#include <stdlib.h>

enum {
    CAPACITY = 4096,
    VMO_RIGHTS = 0xd0ef
};

static struct object {
    struct bootpkg_span bytes;
    zx_rights_t rights;
    atomic_bool is_open;
    bool has_pager, has_further_page;
    uint8_t *storage;
    uint64_t koid, parent_koid, content_size;
} objects[CAPACITY];

static _Atomic size_t open_handles, mappings, last_koid;
static _Atomic unsigned calls_until_failure;
static void (*before_next_map)(void);

static zx_handle_t add(struct bootpkg_span bytes, zx_rights_t rights)
{
    for (zx_handle_t handle = 1; handle < CAPACITY; handle++) {
        if (!atomic_exchange(&objects[handle].is_open, true)) {
            objects[handle].bytes = bytes;
            objects[handle].rights = rights;
            objects[handle].koid = ++last_koid;
            objects[handle].parent_koid = 0;
            objects[handle].content_size = bytes.size;
            objects[handle].has_pager = objects[handle].has_further_page = false;
            open_handles++;
            return handle;
        }
    }
    abort();
}

static struct object *find(zx_handle_t handle)
{
    if (handle >= CAPACITY || !objects[handle].is_open)
        abort();
    return &objects[handle];
}

static bool must_fail(void)
{
    return calls_until_failure && --calls_until_failure == 0;
}

void fake_fail_call(unsigned count)
{
    calls_until_failure = count;
}

void fake_before_next_map(void (*interrupt)(void))
{
    before_next_map = interrupt;
}

void fake_resize(zx_handle_t vmo, size_t size)
{
    find(vmo)->bytes.size = size;
}

zx_handle_t fake_vmo(struct bootpkg_span bytes)
{
    return add(bytes, (VMO_RIGHTS | ZX_RIGHT_EXECUTE) & ~ZX_RIGHT_WRITE);
}

zx_handle_t fake_channel(void)
{
    return add(NO_SPAN, 0);
}

struct bootpkg_span fake_bytes(zx_handle_t vmo)
{
    return find(vmo)->bytes;
}

zx_rights_t fake_rights(zx_handle_t handle)
{
    return find(handle)->rights;
}

uint64_t fake_koid(zx_handle_t handle)
{
    return find(handle)->koid;
}

uint64_t fake_parent_koid(zx_handle_t vmo)
{
    return find(vmo)->parent_koid;
}

void fake_set_rights(zx_handle_t handle, zx_rights_t rights)
{
    find(handle)->rights = rights;
}

void fake_give_pager(zx_handle_t vmo)
{
    find(vmo)->has_pager = true;
}

void fake_set_content_size(zx_handle_t vmo, uint64_t size)
{
    find(vmo)->content_size = size;
}

void fake_add_page(zx_handle_t vmo)
{
    find(vmo)->has_further_page = true;
}

static bool lacks(zx_handle_t handle, zx_rights_t rights)
{
    return rights & ~find(handle)->rights;
}

size_t fake_open_handles(void)
{
    return open_handles;
}

size_t fake_mappings(void)
{
    return mappings;
}

zx_status_t zx_handle_close(zx_handle_t handle)
{
    if (handle) {
        find(handle)->is_open = false;
        open_handles--;
    }
    return ZX_OK;
}

zx_status_t zx_handle_replace(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out)
{
    if (must_fail() || rights & ~find(handle)->rights) {
        zx_handle_close(handle);
        return ZX_ERR_INVALID_ARGS;
    }
    find(handle)->rights = rights;
    *out = handle;
    return ZX_OK;
}

zx_status_t zx_vmo_create(uint64_t size, uint32_t options, zx_handle_t *out)
{
    if (must_fail() || options)
        return ZX_ERR_NO_MEMORY;
    *out = add(NO_SPAN, VMO_RIGHTS);
    find(*out)->storage = realloc(find(*out)->storage, size + 1);
    find(*out)->bytes = span_of(find(*out)->storage, size);
    return ZX_OK;
}

zx_status_t zx_vmo_create_child(zx_handle_t vmo, uint32_t options, uint64_t offset, uint64_t size,
                                zx_handle_t *out)
{
    struct bootpkg_span bytes;
    if (lacks(vmo, ZX_RIGHT_DUPLICATE | ZX_RIGHT_READ))
        return ZX_ERR_ACCESS_DENIED;
    if (must_fail() || options != 0x30 || offset % PAGE_BYTES ||
        !span_slice(find(vmo)->bytes, offset, size, &bytes))
        return ZX_ERR_INVALID_ARGS;
    *out = add(bytes, (find(vmo)->rights & ~ZX_RIGHT_WRITE) | ZX_RIGHT_GET_PROPERTY |
                          ZX_RIGHT_SET_PROPERTY);
    find(*out)->parent_koid = find(vmo)->koid;
    find(*out)->content_size = 0;
    return ZX_OK;
}

#ifndef FAKE_ZIRCON_OF_2021
zx_status_t zx_vmo_get_stream_size(zx_handle_t vmo, uint64_t *size)
{
    *size = find(vmo)->bytes.size;
    return must_fail() ? ZX_ERR_BAD_HANDLE : ZX_OK;
}
#endif

zx_status_t zx_vmo_write(zx_handle_t vmo, const void *buffer, uint64_t offset, size_t size)
{
    if (must_fail() || !(find(vmo)->rights & ZX_RIGHT_WRITE) ||
        offset + size > find(vmo)->bytes.size)
        return ZX_ERR_ACCESS_DENIED;
    memcpy(find(vmo)->storage + offset, buffer, size);
    return ZX_OK;
}

zx_status_t zx_vmar_map(zx_handle_t vmar, zx_vm_option_t options, size_t vmar_offset,
                        zx_handle_t vmo, uint64_t vmo_offset, size_t size, zx_vaddr_t *address)
{
    void (*interrupt)(void) = before_next_map;
    if (interrupt) {
        before_next_map = NULL;
        interrupt();
    }
    if (lacks(vmo, ZX_RIGHT_READ | ZX_RIGHT_MAP))
        return ZX_ERR_ACCESS_DENIED;
    if (find(vmo)->has_pager && !(options & 0x1000))
        return ZX_ERR_NOT_SUPPORTED;
    if (must_fail() || vmar != FAKE_VMAR || (options & ~0x1000u) != ZX_VM_PERM_READ ||
        vmar_offset || vmo_offset || !size || size % PAGE_BYTES ||
        size > round_up(find(vmo)->bytes.size, PAGE_BYTES))
        return ZX_ERR_INVALID_ARGS;
    *address = (zx_vaddr_t)find(vmo)->bytes.data;
    mappings++;
    return ZX_OK;
}

zx_status_t zx_vmar_unmap(zx_handle_t vmar, zx_vaddr_t address, size_t size)
{
    if (vmar != FAKE_VMAR || !address || !size || size % PAGE_BYTES)
        abort();
    mappings--;
    return ZX_OK;
}

zx_status_t zx_channel_create(uint32_t options, zx_handle_t *out0, zx_handle_t *out1)
{
    if (must_fail() || options)
        return ZX_ERR_NO_MEMORY;
    *out0 = fake_channel();
    *out1 = fake_channel();
    return ZX_OK;
}

#ifndef FAKE_ZIRCON_OF_TEN_CALLS
zx_status_t zx_handle_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out)
{
    if (lacks(handle, ZX_RIGHT_DUPLICATE))
        return ZX_ERR_ACCESS_DENIED;
    if (must_fail() || lacks(handle, rights))
        return ZX_ERR_INVALID_ARGS;
    *out = add(find(handle)->bytes, rights);
    find(*out)->koid = find(handle)->koid;
    find(*out)->parent_koid = find(handle)->parent_koid;
    find(*out)->content_size = find(handle)->content_size;
    return ZX_OK;
}

zx_status_t zx_object_get_info(zx_handle_t handle, uint32_t topic, void *buffer, size_t size,
                               size_t *actual, size_t *available)
{
    if (topic != 2 || size != 32 || actual || available)
        abort();
    if (!handle)
        return ZX_ERR_BAD_HANDLE;
    *(zx_info_handle_basic_t *)buffer =
        (zx_info_handle_basic_t){.koid = find(handle)->koid, .rights = find(handle)->rights};
    return ZX_OK;
}

zx_status_t zx_vmo_get_size(zx_handle_t vmo, uint64_t *size)
{
    *size = round_up(find(vmo)->bytes.size, PAGE_BYTES) + find(vmo)->has_further_page * PAGE_BYTES;
#ifdef FAKE_ZIRCON_OF_2021
    if (must_fail())
        return ZX_ERR_BAD_HANDLE;
#endif
    return ZX_OK;
}

zx_status_t zx_object_get_property(zx_handle_t handle, uint32_t property, void *value, size_t size)
{
    if (property != 17 || size != 8)
        return ZX_ERR_ACCESS_DENIED;
    memcpy(value, &find(handle)->content_size, size); /* so that ignoring a failure shows */
    return lacks(handle, ZX_RIGHT_GET_PROPERTY) ? ZX_ERR_ACCESS_DENIED : ZX_OK;
}

zx_status_t zx_object_set_property(zx_handle_t handle, uint32_t property, const void *value,
                                   size_t size)
{
    if (property != 17 || size != 8 || lacks(handle, ZX_RIGHT_SET_PROPERTY))
        return ZX_ERR_ACCESS_DENIED;
    memcpy(&find(handle)->content_size, value, size);
    return ZX_OK;
}
#endif
