#include "manager/support/events.h"
#include "manager/support/log.h"

static zx_time_t time_limit = ZX_TIME_INFINITE;

static zx_handle_t the_port(void)
{
    static zx_handle_t port;
    if (!port && zx_port_create(0, &port) != ZX_OK)
        give_up("the manager cannot make a port");
    return port;
}

static zx_status_t arm(struct watch *watch)
{
    zx_status_t status =
        zx_object_wait_async(watch->handle, the_port(), (uintptr_t)watch, watch->signals, 0);
    watch->is_armed = status == ZX_OK;
    return status;
}

enum bootpkg_status start_watch(struct watch *watch, zx_handle_t handle, zx_signals_t signals,
                                watch_fn *on_signal, struct bootpkg_error *error)
{
    *watch = (struct watch){.handle = handle, .signals = signals, .on_signal = on_signal};
    zx_status_t status = arm(watch);
    if (status != ZX_OK)
        close_watch(watch);
    return from_zircon(status, "zx_object_wait_async", error);
}

/* Closing the handle would leave a packet that is already queued. */
void close_watch(struct watch *watch)
{
    if (watch->is_armed)
        zx_port_cancel(the_port(), watch->handle, (uintptr_t)watch);
    watch->is_armed = false;
    close_handle(&watch->handle);
}

void set_time_limit(zx_time_t limit)
{
    time_limit = limit;
}

bool is_time_up(void)
{
    return time_limit != ZX_TIME_INFINITE && zx_clock_get_monotonic() >= time_limit;
}

bool dispatch_event(zx_time_t patience)
{
    if (is_time_up())
        return false;
    struct zx_port_packet packet;
    zx_time_t deadline = patience ? zx_clock_get_monotonic() + patience : 0;
    zx_status_t status =
        zx_port_wait(the_port(), deadline < time_limit ? deadline : time_limit, &packet);
    if (status == ZX_ERR_CANCELED)
        time_limit = 0;
    if (status == ZX_ERR_TIMED_OUT || status == ZX_ERR_CANCELED)
        return false;
    if (status == ZX_OK) {
        struct watch *watch = (struct watch *)packet.key;
        watch->is_armed = false;
        watch->on_signal(watch);
        if (watch->handle && !watch->is_armed)
            status = arm(watch);
    }
    if (status != ZX_OK)
        give_up("the manager cannot wait: status %d", status);
    return true;
}
