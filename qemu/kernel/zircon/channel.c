/* Channels, and sockets, which are channels whose messages run together. */
#include "qemu/kernel/zircon/object.h"

/* The handles are followed by the bytes. */
struct message {
    struct message *next;
    uint32_t size, handle_count;
    uint32_t bytes_read;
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
        change_signals(&channel->object, ZX_CHANNEL_READABLE, 0);
    for (size_t i = 0; i < message->handle_count; i++)
        drop_object(message->handles[i].object);
    release(message, message_size(message->size, message->handle_count));
}

static void destroy_channel(struct object *object)
{
    struct channel *channel = (struct channel *)object;
    if (channel->peer) {
        channel->peer->peer = NULL;
        change_signals(&channel->peer->object, ZX_CHANNEL_WRITABLE, ZX_CHANNEL_PEER_CLOSED);
    }
    while (channel->first)
        discard_first(channel);
}

void new_pair(enum zx_object_type type, struct handle ends[2])
{
    struct channel *first = new_object(type, sizeof *first, destroy_channel);
    struct channel *second = first ? new_object(type, sizeof *second, destroy_channel) : NULL;
    if (second) {
        first->peer = second;
        second->peer = first;
        first->object.signals = second->object.signals = ZX_CHANNEL_WRITABLE;
    } else {
        drop_object(first);
    }
    ends[0] = new_handle(second ? first : NULL);
    ends[1] = new_handle(second);
}

const struct object *peer_of(const struct object *end)
{
    return end ? (const struct object *)((const struct channel *)end)->peer : NULL;
}

zx_status_t send_message(struct object *end, struct bootpkg_span bytes,
                         const struct handle *handles, uint32_t count)
{
    struct channel *to = ((struct channel *)end)->peer;
    struct message *message = to ? allocate(message_size(bytes.size, count)) : NULL;
    if (!message) {
        while (count)
            drop_object(handles[--count].object);
        return to ? ZX_ERR_NO_MEMORY : ZX_ERR_PEER_CLOSED;
    }
    *message = (struct message){.size = (uint32_t)bytes.size, .handle_count = count};
    for (size_t i = 0; i < count; i++)
        message->handles[i] = handles[i];
    if (bytes.size)
        memcpy(message->handles + count, bytes.data, bytes.size);
    if (to->first)
        to->last->next = message;
    else
        to->first = message;
    to->last = message;
    change_signals(&to->object, 0, ZX_CHANNEL_READABLE);
    return ZX_OK;
}

static zx_status_t create_pair(enum zx_object_type type, uint32_t options, user_address out0,
                               user_address out1)
{
    struct handle ends[2];
    if (options)
        return ZX_ERR_INVALID_ARGS;
    new_pair(type, ends);
    return give_handles(ends[0], ends[1], out0, out1);
}

zx_status_t sys_zx_channel_create(uint32_t options, user_address out0, user_address out1)
{
    return create_pair(ZX_OBJ_TYPE_CHANNEL, options, out0, out1);
}

zx_status_t sys_zx_socket_create(uint32_t options, user_address out0, user_address out1)
{
    return create_pair(ZX_OBJ_TYPE_SOCKET, options, out0, out1);
}

static zx_status_t find_writable(zx_handle_t handle, uint32_t options, user_address bytes,
                                 uint32_t size, uint32_t count, struct object **channel)
{
    FIND(*channel, handle, ZX_OBJ_TYPE_CHANNEL, ZX_RIGHT_WRITE);
    if (size > ZX_CHANNEL_MAX_MSG_BYTES || count > ZX_CHANNEL_MAX_MSG_HANDLES)
        return ZX_ERR_OUT_OF_RANGE;
    if (options || !user_may_read(bytes, size))
        return ZX_ERR_INVALID_ARGS;
    return ZX_OK;
}

/* The handles are consumed, whether or not the write succeeds. */
zx_status_t sys_zx_channel_write(zx_handle_t handle, uint32_t options, user_address bytes,
                                 uint32_t size, user_address handles, uint32_t count)
{
    struct bootpkg_span values;
    struct object *channel = NULL;
    struct handle *sent, moved[ZX_CHANNEL_MAX_MSG_HANDLES];
    CHECK(user_bytes(handles, count * sizeof(zx_handle_t), &values));
    zx_status_t status = find_writable(handle, options, bytes, size, count, &channel);

    uint32_t moved_count = 0;
    for (size_t at = 0; at < values.size; at += sizeof(zx_handle_t)) {
        zx_status_t found =
            find_handle(load32(values, at), ZX_OBJ_TYPE_NONE, ZX_RIGHT_TRANSFER, &sent);
        struct handle taken = found == ZX_ERR_BAD_HANDLE ? (struct handle){0} : remove_handle(sent);
        if (status == ZX_OK)
            status = taken.object == channel ? ZX_ERR_NOT_SUPPORTED : found;
        if (status == ZX_OK)
            moved[moved_count++] = taken;
        else
            drop_object(taken.object);
    }
    if (status == ZX_OK)
        return send_message(channel, span_of((const void *)bytes, size), moved, moved_count);
    while (moved_count)
        drop_object(moved[--moved_count].object);
    return status;
}

static zx_status_t find_readable(zx_handle_t handle, enum zx_object_type type, uint32_t options,
                                 struct channel **channel)
{
    FIND(*channel, handle, type, ZX_RIGHT_READ);
    if (options)
        return ZX_ERR_NOT_SUPPORTED;
    if ((*channel)->first)
        return ZX_OK;
    return (*channel)->peer ? ZX_ERR_SHOULD_WAIT : ZX_ERR_PEER_CLOSED;
}

zx_status_t sys_zx_channel_read(zx_handle_t handle, uint32_t options, user_address bytes,
                                user_address handles, uint32_t byte_capacity,
                                uint32_t handle_capacity, user_address actual_bytes,
                                user_address actual_handles)
{
    struct channel *channel;
    CHECK(find_readable(handle, ZX_OBJ_TYPE_CHANNEL, options, &channel));
    struct message *message = channel->first;
    CHECK(copy_if_wanted(actual_bytes, &message->size, sizeof message->size));
    CHECK(copy_if_wanted(actual_handles, &message->handle_count, sizeof message->handle_count));
    if (message->size > byte_capacity || message->handle_count > handle_capacity)
        return ZX_ERR_BUFFER_TOO_SMALL;

    zx_status_t status =
        copy_to_user(bytes, message->handles + message->handle_count, message->size);
    for (size_t i = 0; status == ZX_OK && i < message->handle_count; i++) {
        status = give_handle(message->handles[i], handles + i * sizeof(zx_handle_t));
        message->handles[i].object = NULL;
    }
    discard_first(channel);
    return status;
}

/* The reader runs next, so that a program's output shows even if the program then spins. */
zx_status_t sys_zx_socket_write(zx_handle_t handle, uint32_t options, user_address bytes,
                                size_t size, user_address actual)
{
    struct object *socket;
    size = min_size(size, ZX_CHANNEL_MAX_MSG_BYTES);
    FIND(socket, handle, ZX_OBJ_TYPE_SOCKET, ZX_RIGHT_WRITE);
    if (options || !user_may_read(bytes, size))
        return ZX_ERR_INVALID_ARGS;
    if (size || !peer_of(socket))
        CHECK(send_message(socket, span_of((const void *)bytes, size), NULL, 0));
    end_turn();
    return copy_if_wanted(actual, &size, sizeof size);
}

zx_status_t sys_zx_socket_read(zx_handle_t handle, uint32_t options, user_address buffer,
                               size_t capacity, user_address actual)
{
    struct channel *socket;
    size_t done = 0;
    CHECK(find_readable(handle, ZX_OBJ_TYPE_SOCKET, options, &socket));
    while (done < capacity && socket->first) {
        struct message *message = socket->first;
        uint32_t size = (uint32_t)min_size(capacity - done, message->size - message->bytes_read);
        CHECK(copy_to_user(buffer + done, (char *)message->handles + message->bytes_read, size));
        done += size;
        message->bytes_read += size;
        if (message->bytes_read == message->size)
            discard_first(socket);
    }
    return copy_if_wanted(actual, &done, sizeof done);
}
