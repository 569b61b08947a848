#include "manager/support/system.h"

enum bootpkg_status from_zircon(zx_status_t status, const char *call, struct bootpkg_error *error)
{
    if (status == ZX_OK)
        return BOOTPKG_OK;
    if (status == ZX_ERR_NO_MEMORY)
        return FAIL(error, BOOTPKG_SYSTEM_ERROR, "out of memory");
    return FAIL(error, BOOTPKG_SYSTEM_ERROR, "%s failed with status %d", call, status);
}

zx_handle_t duplicate(zx_handle_t handle)
{
    zx_handle_t copy;
    return zx_handle_duplicate(handle, ZX_RIGHT_SAME_RIGHTS, &copy) == ZX_OK ? copy : 0;
}

void close_handle(zx_handle_t *handle)
{
    if (*handle)
        zx_handle_close(*handle);
    *handle = 0;
}

void close_handles(zx_handle_t *handles, size_t count)
{
    for (size_t i = 0; i < count; i++)
        close_handle(&handles[i]);
}

zx_status_t read_message(zx_handle_t channel, struct message *message)
{
    static uint8_t bytes[ZX_CHANNEL_MAX_MSG_BYTES];
    uint32_t size = 0;
    zx_status_t status = zx_channel_read(channel, 0, bytes, message->handles, sizeof bytes,
                                         COUNT_OF(message->handles), &size, &message->handle_count);
    message->bytes = span_of(bytes, size);
    return status;
}

zx_status_t write_message(zx_handle_t channel, struct bootpkg_span bytes,
                          const zx_handle_t *handles, uint32_t handle_count)
{
    return zx_channel_write(channel, 0, bytes.data, (uint32_t)bytes.size, handles, handle_count);
}

zx_status_t write_bytes(zx_handle_t channel, struct bootpkg_span bytes)
{
    return write_message(channel, bytes, NULL, 0);
}

zx_status_t get_object_info(zx_handle_t handle, uint32_t topic, void *record, size_t size)
{
    return zx_object_get_info(handle, topic, record, size, NULL, NULL);
}

uint64_t microseconds(void)
{
    return (uint64_t)zx_clock_get_monotonic() / 1000;
}
