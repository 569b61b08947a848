#include "qemu/kernel/object.h"

uint64_t handle_count;

void *new_object(size_t size, void (*destroy)(struct object *object))
{
    struct object *object = allocate(size);
    if (object)
        *object = (struct object){.size = size, .references = 1, .destroy = destroy};
    return object;
}

/* Objects that die of another's death wait in a list, so that the stack stays shallow. */
void drop_object(struct object *object)
{
    static struct object *dead;
    static bool is_reaping;
    if (!object || --object->references)
        return;
    object->next_dead = dead;
    dead = object;
    if (is_reaping)
        return;
    is_reaping = true;
    while ((object = dead)) {
        dead = object->next_dead;
        object->destroy(object);
        release(object, object->size);
    }
    is_reaping = false;
}

/* A value is a slot's index under a serial number, so a stale one is refused. */
zx_handle_t install_handle(struct process *process, struct handle handle)
{
    static uint32_t serial;
    for (uint32_t index = 0; handle.object && index < process->handle_capacity; index++) {
        if (!process->handles[index].object) {
            handle.value = (serial++ % 0xffff + 1) << 16 | index;
            process->handles[index] = handle;
            handle_count++;
            return handle.value;
        }
    }
    drop_object(handle.object);
    return 0;
}

zx_status_t give_handle(struct handle handle, uint64_t out)
{
    if (!user_may(out, sizeof(zx_handle_t), PAGE_WRITE)) {
        drop_object(handle.object);
        return ZX_ERR_INVALID_ARGS;
    }
    zx_handle_t value = install_handle(current, handle);
    return value ? copy_to_user(out, &value, sizeof value) : ZX_ERR_NO_MEMORY;
}

zx_status_t find_handle(uint64_t value, enum type type, zx_rights_t rights, struct handle **handle)
{
    *handle = &current->handles[(value & 0xffff) % current->handle_capacity];
    if (!(*handle)->object || (*handle)->value != value)
        return ZX_ERR_BAD_HANDLE;
    if (type != TYPE_ANY && (*handle)->type != type)
        return ZX_ERR_WRONG_TYPE;
    return rights & ~(*handle)->rights ? ZX_ERR_ACCESS_DENIED : ZX_OK;
}

struct handle remove_handle(struct handle *handle)
{
    struct handle removed = *handle;
    handle_count -= removed.object != NULL;
    handle->object = NULL;
    return removed;
}

zx_status_t sys_zx_handle_close(const uint64_t *args)
{
    struct handle *handle;
    if (args[0] == 0)
        return ZX_OK;
    CHECK(find_handle(args[0], TYPE_ANY, 0, &handle));
    drop_object(remove_handle(handle).object);
    return ZX_OK;
}

static zx_status_t give_narrowed(struct handle handle, uint64_t rights, uint64_t out)
{
    if (rights != ZX_RIGHT_SAME_RIGHTS && rights & ~(uint64_t)handle.rights) {
        drop_object(handle.object);
        return ZX_ERR_INVALID_ARGS;
    }
    handle.rights = rights == ZX_RIGHT_SAME_RIGHTS ? handle.rights : (zx_rights_t)rights;
    return give_handle(handle, out);
}

zx_status_t sys_zx_handle_duplicate(const uint64_t *args)
{
    struct handle *handle;
    CHECK(find_handle(args[0], TYPE_ANY, ZX_RIGHT_DUPLICATE, &handle));
    handle->object->references++;
    return give_narrowed(*handle, args[1], args[2]);
}

zx_status_t sys_zx_handle_replace(const uint64_t *args)
{
    struct handle *handle;
    CHECK(find_handle(args[0], TYPE_ANY, 0, &handle));
    return give_narrowed(remove_handle(handle), args[1], args[2]);
}
