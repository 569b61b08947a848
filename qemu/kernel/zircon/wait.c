/* Waiting for signals: directly, or through a port. */
#include "qemu/kernel/zircon/object.h"

enum {
    HAS_PACKETS = 1 /* a signal that only the kernel sees */
};

/* It is in its object's list until it fires, and then in its port's. */
struct observer {
    struct observer *next;
    struct port *port;
    zx_handle_t source;
    struct zx_port_packet packet;
};

struct port {
    struct object object;
    struct observer *packets;
};

/* With no port, all observers of the handle match. One that has fired is in its port, and names
 * none. */
static bool matches(const struct observer *observer, zx_handle_t source, const struct port *port,
                    uint64_t key)
{
    if (observer->source != source)
        return false;
    if (!port)
        return true;
    if (observer->port && observer->port != port)
        return false;
    return observer->packet.key == key;
}

/* False if none matches. */
static bool free_observers(struct observer **link, zx_handle_t source, const struct port *port,
                           uint64_t key)
{
    bool found = false;
    for (struct observer *observer; (observer = *link);) {
        if (!matches(observer, source, port, key)) {
            link = &observer->next;
            continue;
        }
        *link = observer->next;
        drop_object(observer->port);
        release(observer, sizeof *observer);
        found = true;
    }
    return found;
}

void cancel_observers(const struct handle *handle)
{
    free_observers(&handle->object->observers, handle->value, NULL, 0);
}

void change_signals(struct object *object, zx_signals_t cleared, zx_signals_t set)
{
    object->signals = (object->signals & ~cleared) | set;
    for (struct observer **link = &object->observers, *observer; (observer = *link);) {
        if (!(observer->packet.trigger & object->signals)) {
            link = &observer->next;
            continue;
        }
        struct port *port = observer->port;
        struct observer **end = &port->packets;
        while (*end)
            end = &(*end)->next;
        *link = observer->next;
        *end = observer;
        observer->next = NULL;
        observer->port = NULL;
        observer->packet.observed = object->signals;
        port->object.signals = HAS_PACKETS;
        drop_object(port);
    }
}

static void destroy_port(struct object *object)
{
    struct port *port = (struct port *)object;
    while (port->packets)
        free_observers(&port->packets, port->packets->source, NULL, 0);
}

zx_status_t sys_zx_port_create(uint32_t options, user_address out)
{
    if (options)
        return ZX_ERR_INVALID_ARGS;
    return give_handle(new_handle(new_object(ZX_OBJ_TYPE_PORT, sizeof(struct port), destroy_port)),
                       out);
}

zx_status_t sys_zx_object_wait_async(zx_handle_t handle, zx_handle_t port_handle, uint64_t key,
                                     zx_signals_t wanted, uint32_t options)
{
    struct object *object;
    struct port *port;
    if (options)
        return ZX_ERR_INVALID_ARGS;
    FIND(port, port_handle, ZX_OBJ_TYPE_PORT, ZX_RIGHT_WRITE);
    FIND(object, handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
    struct observer *observer = allocate(sizeof *observer);
    if (!observer)
        return ZX_ERR_NO_MEMORY;
    *observer = (struct observer){
        .next = object->observers,
        .port = hold_object(port),
        .source = handle,
        .packet = {.key = key, .type = ZX_PKT_TYPE_SIGNAL_ONE, .trigger = wanted, .count = 1}};
    object->observers = observer;
    change_signals(object, 0, 0);
    return ZX_OK;
}

zx_status_t sys_zx_port_cancel(zx_handle_t handle, zx_handle_t source, uint64_t key)
{
    struct object *object;
    struct port *port;
    FIND(port, handle, ZX_OBJ_TYPE_PORT, ZX_RIGHT_WRITE);
    FIND(object, source, ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
    bool was_waiting = free_observers(&object->observers, source, port, key);
    bool was_queued = free_observers(&port->packets, source, port, key);
    return was_waiting || was_queued ? ZX_OK : ZX_ERR_NOT_FOUND;
}

zx_status_t sys_zx_port_wait(zx_handle_t handle, zx_time_t deadline, user_address packet)
{
    struct port *port;
    FIND(port, handle, ZX_OBJ_TYPE_PORT, ZX_RIGHT_READ);
    struct observer *first = port->packets;
    if (!first) {
        port->object.signals = 0;
        return block_until(&port->object, HAS_PACKETS, deadline);
    }
    port->packets = first->next;
    zx_status_t status = copy_to_user(packet, &first->packet, sizeof first->packet);
    release(first, sizeof *first);
    return status;
}

zx_status_t sys_zx_object_wait_one(zx_handle_t handle, zx_signals_t wanted, zx_time_t deadline,
                                   user_address pending)
{
    struct object *object;
    FIND(object, handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
    CHECK(copy_if_wanted(pending, &object->signals, sizeof object->signals));
    return object->signals & wanted ? ZX_OK : block_until(object, wanted, deadline);
}

zx_status_t wait_for_items(user_address address, size_t count, zx_time_t deadline)
{
    if (address % _Alignof(struct wait_item) ||
        !user_may_write(address, count * sizeof(struct wait_item)))
        return ZX_ERR_INVALID_ARGS;
    struct wait_item *items = (struct wait_item *)address;
    bool is_over = false;
    for (size_t i = 0; i < count; i++) {
        struct object *object;
        FIND(object, items[i].handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
        items[i].pending = object->signals;
        is_over |= items[i].pending & items[i].wanted;
    }
    return is_over ? ZX_OK : block_until(NULL, 0, deadline);
}

zx_status_t sys_zx_object_wait_many(user_address items, size_t count, zx_time_t deadline)
{
    if (count > ZX_WAIT_MANY_MAX_ITEMS)
        return ZX_ERR_OUT_OF_RANGE;
    return wait_for_items(items, count, deadline);
}
