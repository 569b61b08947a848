/*
 * Programs of release 0.1 trap into the kernel by themselves, with numbers of their own. They get
 * the answers that they were written for, also where Zircon's differ.
 */
#include "qemu/kernel/zircon/object.h"

enum {
    MAX_WAIT_ITEMS = 8192
};

/* clang-format off */
#define CHANGED_CALLS(CALL) \
    CALL(old_vmo_create, (uint64_t, size), (uint32_t, options), (USER(zx_handle_t), out)) \
    CALL(old_channel_write, (zx_handle_t, handle), (uint32_t, options), (USER(const void), bytes), \
         (uint32_t, size), (USER(const zx_handle_t), handles), (uint32_t, count)) \
    CALL(old_cprng_draw, (USER(void), buffer), (size_t, size)) \
    CALL(old_wait, (USER(struct wait_item), items), (size_t, count))
/* clang-format on */

CHANGED_CALLS(DECLARE_CALL)
CHANGED_CALLS(DEFINE_UNPACK)

zx_status_t sys_old_vmo_create(uint64_t size, uint32_t options, user_address out)
{
    zx_status_t status = sys_zx_vmo_create(size, options, out);
    return status == ZX_ERR_OUT_OF_RANGE ? ZX_ERR_NO_MEMORY : status;
}

static bool sends_own_peer(zx_handle_t handle, struct bootpkg_span values)
{
    struct handle *channel, *sent;
    if (find_handle(handle, ZX_OBJ_TYPE_CHANNEL, ZX_RIGHT_WRITE, &channel) != ZX_OK)
        return false;
    for (size_t at = 0; at < values.size; at += sizeof(zx_handle_t)) {
        if (find_handle(load32(values, at), ZX_OBJ_TYPE_CHANNEL, 0, &sent) != ZX_OK)
            continue;
        if (sent->object == peer_of(channel->object))
            return true;
    }
    return false;
}

/* A channel could not be sent its own peer. */
zx_status_t sys_old_channel_write(zx_handle_t handle, uint32_t options, user_address bytes,
                                  uint32_t size, user_address handles, uint32_t count)
{
    struct bootpkg_span values;
    CHECK(user_bytes(handles, count * sizeof(zx_handle_t), &values));
    if (!sends_own_peer(handle, values))
        return sys_zx_channel_write(handle, options, bytes, size, handles, count);
    for (size_t at = 0; at < values.size; at += sizeof(zx_handle_t))
        sys_zx_handle_close(load32(values, at));
    return ZX_ERR_NOT_SUPPORTED;
}

zx_status_t sys_old_cprng_draw(user_address buffer, size_t size)
{
    if (sys_harness_draw(buffer, size) != ZX_OK)
        end_process(current, ZX_TASK_RETCODE_VDSO_KILL);
    return ZX_OK;
}

/* A wait took thousands of items, and no channel was ever WRITABLE. */
zx_status_t sys_old_wait(user_address items, size_t count)
{
    if (count > MAX_WAIT_ITEMS)
        return ZX_ERR_OUT_OF_RANGE;
    CHECK(wait_for_items(items, count, ZX_TIME_INFINITE));
    for (size_t i = 0; i < count; i++)
        ((struct wait_item *)items)[i].pending &= ~ZX_CHANNEL_WRITABLE;
    return ZX_OK;
}

zx_status_t dispatch_release_0_1_call(uint64_t number, const uint64_t words[MAX_ARGUMENTS])
{
    static packed_call *const calls[] = {
        unpack_zx_handle_close,
        unpack_zx_handle_duplicate,
        unpack_zx_handle_replace,
        unpack_old_vmo_create,
        unpack_zx_vmo_create_child,
        unpack_zx_vmo_read,
        unpack_zx_vmo_write,
        unpack_zx_vmo_get_size,
        unpack_zx_vmo_get_stream_size,
        unpack_zx_vmo_replace_as_executable,
        unpack_zx_vmar_map,
        unpack_zx_vmar_unmap,
        unpack_zx_channel_create,
        unpack_zx_channel_read,
        unpack_old_channel_write,
        unpack_zx_system_get_features,
        unpack_old_cprng_draw,
        unpack_zx_debug_write,
        unpack_zx_process_exit,
        unpack_old_wait,
        unpack_harness_info,
    };
    /* The rest were for the manager alone. */
    return number < COUNT_OF(calls) ? calls[number](words) : ZX_ERR_ACCESS_DENIED;
}
