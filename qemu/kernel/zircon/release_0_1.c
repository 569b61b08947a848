/*
 * Programs of release 0.1 trap into the kernel by themselves, with numbers of their own. They get
 * the answers that they were written for, also where Zircon's differ.
 */
#include "qemu/kernel/zircon/object.h"

static zx_status_t create_vmo(const uint64_t *args)
{
    zx_status_t status = sys_zx_vmo_create(args);
    return status == ZX_ERR_OUT_OF_RANGE ? ZX_ERR_NO_MEMORY : status;
}

/* A channel could not be sent its own peer. */
static zx_status_t write_channel(const uint64_t *args)
{
    struct bootpkg_span values = span_of((const void *)args[4], (uint32_t)args[5] * 4ull);
    struct handle *channel, *sent;
    if (!user_may(args[4], values.size, 0) ||
        find_handle(args[0], ZX_OBJ_TYPE_CHANNEL, ZX_RIGHT_WRITE, &channel) != ZX_OK)
        return sys_zx_channel_write(args);
    for (size_t at = 0; at < values.size; at += 4) {
        if (find_handle(load32(values, at), ZX_OBJ_TYPE_CHANNEL, 0, &sent) == ZX_OK &&
            sent->object == peer_of(channel->object)) {
            sys_zx_channel_write((const uint64_t[MAX_ARGUMENTS]){[4] = args[4], [5] = args[5]});
            return ZX_ERR_NOT_SUPPORTED; /* that write to no channel has closed the handles */
        }
    }
    return sys_zx_channel_write(args);
}

static zx_status_t draw(const uint64_t *args)
{
    if (sys_harness_draw(args) != ZX_OK)
        end_process(current, ZX_TASK_RETCODE_VDSO_KILL);
    return ZX_OK;
}

/* A wait took thousands of items, and no channel was ever WRITABLE. */
static zx_status_t wait(const uint64_t *args)
{
    zx_status_t status = wait_for_items(args, 8192, ZX_TIME_INFINITE);
    for (size_t i = 0; status == ZX_OK && i < args[1]; i++)
        ((struct wait_item *)args[0])[i].pending &= ~ZX_CHANNEL_WRITABLE;
    return status;
}

zx_status_t dispatch_release_0_1_call(uint64_t number, const uint64_t *args)
{
    static zx_status_t (*const handlers[])(const uint64_t *) = {sys_zx_handle_close,
                                                                sys_zx_handle_duplicate,
                                                                sys_zx_handle_replace,
                                                                create_vmo,
                                                                sys_zx_vmo_create_child,
                                                                sys_zx_vmo_read,
                                                                sys_zx_vmo_write,
                                                                sys_zx_vmo_get_size,
                                                                sys_zx_vmo_get_stream_size,
                                                                sys_zx_vmo_replace_as_executable,
                                                                sys_zx_vmar_map,
                                                                sys_zx_vmar_unmap,
                                                                sys_zx_channel_create,
                                                                sys_zx_channel_read,
                                                                write_channel,
                                                                sys_zx_system_get_features,
                                                                draw,
                                                                sys_zx_debug_write,
                                                                sys_zx_process_exit,
                                                                wait,
                                                                sys_harness_info};
    /* The rest were for the manager alone. */
    return number < COUNT_OF(handlers) ? handlers[number](args) : ZX_ERR_ACCESS_DENIED;
}
