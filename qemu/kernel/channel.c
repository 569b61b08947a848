#include "qemu/kernel/object.h"

/* The handles are followed by the bytes. */
struct message {
    struct message *next;
    uint32_t size, handle_count;
    struct handle handles[];
};

struct channel {
    struct object object;
    struct channel *peer;
    struct message *first, *last;
};

static size_t message_size(size_t size, size_t handles)
{
    return sizeof(struct message) + handles * sizeof(struct handle) + size;
}

static void discard_first(struct channel *channel)
{
    struct message *message = channel->first;
    channel->first = message->next;
    if (!channel->first)
        channel->object.signals &= ~ZX_CHANNEL_READABLE;
    for (size_t i = 0; i < message->handle_count; i++)
        drop_object(message->handles[i].object);
    release(message, message_size(message->size, message->handle_count));
}

static void destroy_channel(struct object *object)
{
    struct channel *channel = (struct channel *)object;
    if (channel->peer) {
        channel->peer->peer = NULL;
        channel->peer->object.signals |= ZX_CHANNEL_PEER_CLOSED;
    }
    while (channel->first)
        discard_first(channel);
}

static struct handle new_channel(void)
{
    return (struct handle){new_object(sizeof(struct channel), destroy_channel), TYPE_CHANNEL,
                           CHANNEL_RIGHTS, 0};
}

static zx_status_t enqueue(struct channel *to, struct bootpkg_span bytes,
                           const struct handle *handles, uint32_t count)
{
    struct message *message = allocate(message_size(bytes.size, count));
    if (!message)
        return ZX_ERR_NO_MEMORY;
    *message = (struct message){NULL, (uint32_t)bytes.size, count};
    memcpy(message->handles, handles, count * sizeof *handles);
    memcpy(message->handles + count, bytes.data, bytes.size);
    *(to->first ? &to->last->next : &to->first) = message;
    to->last = message;
    to->object.signals |= ZX_CHANNEL_READABLE;
    return ZX_OK;
}

struct handle new_mailbox(struct bootpkg_span bytes, const struct handle *handles, uint32_t count)
{
    struct handle mailbox = new_channel();
    if (!mailbox.object ||
        enqueue((struct channel *)mailbox.object, bytes, handles, count) != ZX_OK)
        fail("out of memory");
    mailbox.object->signals |= ZX_CHANNEL_PEER_CLOSED;
    return mailbox;
}

zx_status_t sys_zx_channel_create(const uint64_t *args)
{
    if (args[0] || !user_may(args[1], sizeof(zx_handle_t), PAGE_WRITE) ||
        !user_may(args[2], sizeof(zx_handle_t), PAGE_WRITE))
        return ZX_ERR_INVALID_ARGS;
    struct handle first = new_channel(), second = new_channel();
    if (first.object && second.object) {
        ((struct channel *)first.object)->peer = (struct channel *)second.object;
        ((struct channel *)second.object)->peer = (struct channel *)first.object;
    }
    zx_handle_t values[] = {install_handle(current, first), install_handle(current, second)};
    for (size_t i = 0; i < 2; i++) {
        if (values[0] && values[1])
            copy_to_user(args[1 + i], &values[i], sizeof values[i]);
        else
            sys_zx_handle_close(&(uint64_t){values[i]});
    }
    return values[0] && values[1] ? ZX_OK : ZX_ERR_NO_MEMORY;
}

/* The handles are consumed, whether or not the write succeeds. */
zx_status_t sys_zx_channel_write(const uint64_t *args)
{
    uint64_t size = args[3], count = (uint32_t)args[5];
    struct handle *handle, moved[ZX_CHANNEL_MAX_MSG_HANDLES];

    if (!user_may(args[4], count * sizeof(zx_handle_t), 0))
        return ZX_ERR_INVALID_ARGS;
    zx_status_t status = find_handle(args[0], TYPE_CHANNEL, ZX_RIGHT_WRITE, &handle);
    struct channel *channel = (struct channel *)handle->object;
    if (status == ZX_OK && (size > ZX_CHANNEL_MAX_MSG_BYTES || count > ZX_CHANNEL_MAX_MSG_HANDLES))
        status = ZX_ERR_OUT_OF_RANGE;
    for (size_t i = 0; i < count; i++) {
        zx_handle_t value =
            load32(span_of((const void *)args[4], count * sizeof value), i * sizeof value);
        zx_status_t found = find_handle(value, TYPE_ANY, ZX_RIGHT_TRANSFER, &handle);
        struct handle taken =
            found == ZX_ERR_BAD_HANDLE ? (struct handle){0} : remove_handle(handle);
        /* A channel that held either of its own ends could never be freed. */
        if (status == ZX_OK)
            status = found == ZX_OK && (taken.object == &channel->object ||
                                        taken.object == (struct object *)channel->peer)
                         ? ZX_ERR_NOT_SUPPORTED
                         : found;
        if (i < COUNT_OF(moved))
            moved[i] = taken;
        else
            drop_object(taken.object);
    }
    if (status == ZX_OK && (args[1] || !user_may(args[2], size, 0)))
        status = ZX_ERR_INVALID_ARGS;
    if (status == ZX_OK)
        status = channel->peer ? enqueue(channel->peer, span_of((const void *)args[2], size), moved,
                                         (uint32_t)count)
                               : ZX_ERR_PEER_CLOSED;
    for (size_t i = 0; status != ZX_OK && i < min_size(count, COUNT_OF(moved)); i++)
        drop_object(moved[i].object);
    return status;
}

zx_status_t sys_zx_channel_read(const uint64_t *args)
{
    struct handle *handle;
    CHECK(find_handle(args[0], TYPE_CHANNEL, ZX_RIGHT_READ, &handle));
    struct channel *channel = (struct channel *)handle->object;
    struct message *message = channel->first;
    if (args[1])
        return ZX_ERR_NOT_SUPPORTED;
    if (!message)
        return channel->peer ? ZX_ERR_SHOULD_WAIT : ZX_ERR_PEER_CLOSED;
    if (args[6])
        CHECK(copy_to_user(args[6], &message->size, sizeof message->size));
    if (args[7])
        CHECK(copy_to_user(args[7], &message->handle_count, sizeof message->handle_count));
    if (message->size > args[4] || message->handle_count > args[5])
        return ZX_ERR_BUFFER_TOO_SMALL;

    zx_status_t status =
        copy_to_user(args[2], message->handles + message->handle_count, message->size);
    for (size_t i = 0; status == ZX_OK && i < message->handle_count; i++) {
        status = give_handle(message->handles[i], args[3] + i * sizeof(zx_handle_t));
        message->handles[i].object = NULL;
    }
    discard_first(channel);
    return status;
}
