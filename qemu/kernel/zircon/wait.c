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

/* Free the observers of a handle that `port` and `key` match. With no port, all of them match. */
static bool free_observers(struct observer **link, zx_handle_t source, const struct port *port,
                           uint64_t key)
{
    bool found = false;
    for (struct observer *observer; (observer = *link);) {
        if (observer->source != source ||
            (port && ((observer->port && observer->port != port) || observer->packet.key != key))) {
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

zx_status_t sys_zx_port_create(const uint64_t *args)
{
    if (args[0])
        return ZX_ERR_INVALID_ARGS;
    return give_handle(new_handle(new_object(ZX_OBJ_TYPE_PORT, sizeof(struct port), destroy_port)),
                       args[1]);
}

zx_status_t sys_zx_object_wait_async(const uint64_t *args)
{
    struct object *object;
    struct port *port;
    if (args[4])
        return ZX_ERR_INVALID_ARGS;
    FIND(port, args[1], ZX_OBJ_TYPE_PORT, ZX_RIGHT_WRITE);
    FIND(object, args[0], ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
    struct observer *observer = allocate(sizeof *observer);
    if (!observer)
        return ZX_ERR_NO_MEMORY;
    *observer = (struct observer){
        object->observers,
        hold_object(port),
        (zx_handle_t)args[0],
        {args[2], ZX_PKT_TYPE_SIGNAL_ONE, ZX_OK, (zx_signals_t)args[3], .count = 1}};
    object->observers = observer;
    change_signals(object, 0, 0);
    return ZX_OK;
}

zx_status_t sys_zx_port_cancel(const uint64_t *args)
{
    struct object *object;
    struct port *port;
    FIND(port, args[0], ZX_OBJ_TYPE_PORT, ZX_RIGHT_WRITE);
    FIND(object, args[1], ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
    bool was_waiting = free_observers(&object->observers, (zx_handle_t)args[1], port, args[2]);
    bool was_queued = free_observers(&port->packets, (zx_handle_t)args[1], port, args[2]);
    return was_waiting || was_queued ? ZX_OK : ZX_ERR_NOT_FOUND;
}

zx_status_t sys_zx_port_wait(const uint64_t *args)
{
    struct port *port;
    FIND(port, args[0], ZX_OBJ_TYPE_PORT, ZX_RIGHT_READ);
    struct observer *first = port->packets;
    if (!first) {
        port->object.signals = 0;
        return block_until(&port->object, HAS_PACKETS, (zx_time_t)args[1]);
    }
    port->packets = first->next;
    zx_status_t status = copy_to_user(args[2], &first->packet, sizeof first->packet);
    release(first, sizeof *first);
    return status;
}

zx_status_t sys_zx_object_wait_one(const uint64_t *args)
{
    struct object *object;
    FIND(object, args[0], ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
    CHECK(copy_if_wanted(args[3], &object->signals, sizeof object->signals));
    return object->signals & args[1]
               ? ZX_OK
               : block_until(object, (zx_signals_t)args[1], (zx_time_t)args[2]);
}

zx_status_t wait_for_items(const uint64_t *args, size_t most_items, zx_time_t deadline)
{
    struct wait_item *items = (struct wait_item *)args[0];
    bool is_over = false;
    if (args[1] > most_items)
        return ZX_ERR_OUT_OF_RANGE;
    if (args[0] % _Alignof(struct wait_item) ||
        !user_may(args[0], args[1] * sizeof *items, PAGE_WRITE))
        return ZX_ERR_INVALID_ARGS;
    for (size_t i = 0; i < args[1]; i++) {
        struct object *object;
        FIND(object, items[i].handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_WAIT);
        items[i].pending = object->signals;
        is_over |= items[i].pending & items[i].wanted;
    }
    return is_over ? ZX_OK : block_until(NULL, 0, deadline);
}

zx_status_t sys_zx_object_wait_many(const uint64_t *args)
{
    return wait_for_items(args, ZX_WAIT_MANY_MAX_ITEMS, (zx_time_t)args[2]);
}
