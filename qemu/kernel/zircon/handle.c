#include "qemu/kernel/zircon/object.h"

enum {
    FIRST_CAPACITY = PAGE_BYTES / sizeof(struct handle),
    INDEX_BITS = 16
};

uint64_t handle_count;

void *new_object(enum zx_object_type type, size_t size, void (*destroy)(struct object *object))
{
    static uint64_t last_koid = 1023;
    struct object *object = allocate(size);
    if (object)
        *object = (struct object){type, size, 1, ++last_koid, .destroy = destroy};
    return object;
}

void *hold_object(void *object)
{
    if (object)
        ((struct object *)object)->references++;
    return object;
}

/* Objects that die of another's death wait in a list, so that the stack stays shallow. */
void drop_object(void *dropped)
{
    static struct object *dead;
    static bool is_reaping;
    struct object *object = dropped;
    if (!object || --object->references)
        return;
    object->next_dead = dead;
    dead = object;
    if (is_reaping)
        return;
    is_reaping = true;
    while ((object = dead)) {
        dead = object->next_dead;
        if (object->destroy)
            object->destroy(object);
        release(object, object->size);
    }
    is_reaping = false;
}

struct handle new_handle(void *object)
{
    static const zx_rights_t rights[] = {
        [ZX_OBJ_TYPE_PROCESS] = 0x6d3cf, [ZX_OBJ_TYPE_THREAD] = 0x4d2cf,
        [ZX_OBJ_TYPE_VMO] = 0xd0ef,      [ZX_OBJ_TYPE_CHANNEL] = 0xf00e,
        [ZX_OBJ_TYPE_PORT] = 0x800f,     [ZX_OBJ_TYPE_LOG] = 0xd00b,
        [ZX_OBJ_TYPE_SOCKET] = 0xf0cf,   [ZX_OBJ_TYPE_RESOURCE] = 0x800b,
        [ZX_OBJ_TYPE_JOB] = 0x7dfcf,     [ZX_OBJ_TYPE_VMAR] = 0x801f,
        [ZX_OBJ_TYPE_EXCEPTION] = 0x80c2};
    return (struct handle){object, object ? rights[((struct object *)object)->type] : 0, 0};
}

static bool grow_table(struct process *process)
{
    uint32_t old = process->handle_capacity, capacity = old ? 2 * old : FIRST_CAPACITY;
    struct handle *table = old >> INDEX_BITS ? NULL : allocate(capacity * sizeof *table);
    if (!table)
        return false;
    if (old) {
        memcpy(table, process->handles, old * sizeof *table);
        release(process->handles, old * sizeof *table);
    }
    process->handles = table;
    process->handle_capacity = capacity;
    return true;
}

/* A value is a slot's index under a serial number, so a stale one is refused. */
zx_handle_t install_handle(struct process *process, struct handle handle)
{
    static uint32_t serial;
    uint32_t index = 0;
    while (index < process->handle_capacity && process->handles[index].object)
        index++;
    if (!handle.object || (index == process->handle_capacity && !grow_table(process))) {
        drop_object(handle.object);
        return 0;
    }
    handle.value = (serial++ % 0xffff + 1) << INDEX_BITS | index;
    process->handles[index] = handle;
    handle_count++;
    return handle.value;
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

zx_status_t give_handles(struct handle first, struct handle second, const uint64_t out[2])
{
    zx_status_t status = give_handle(first, out[0]);
    if (status != ZX_OK)
        drop_object(second.object);
    else if ((status = give_handle(second, out[1])) != ZX_OK)
        sys_zx_handle_close(&(uint64_t){load32(span_of((const void *)out[0], 4), 0)});
    return status;
}

zx_status_t find_handle(uint64_t value, enum zx_object_type type, zx_rights_t rights,
                        struct handle **handle)
{
    uint64_t index = value % (1 << INDEX_BITS);
    if (index >= current->handle_capacity || !current->handles[index].object ||
        current->handles[index].value != value)
        return ZX_ERR_BAD_HANDLE;
    *handle = &current->handles[index];
    if (type != ZX_OBJ_TYPE_NONE && (*handle)->object->type != type)
        return ZX_ERR_WRONG_TYPE;
    return rights & ~(*handle)->rights ? ZX_ERR_ACCESS_DENIED : ZX_OK;
}

struct handle remove_handle(struct handle *handle)
{
    struct handle removed = *handle;
    if (removed.object) {
        cancel_observers(handle);
        handle_count--;
    }
    handle->object = NULL;
    return removed;
}

zx_status_t sys_zx_handle_close(const uint64_t *args)
{
    struct handle *handle;
    if (args[0] == 0)
        return ZX_OK;
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_NONE, 0, &handle));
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
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_NONE, ZX_RIGHT_DUPLICATE, &handle));
    hold_object(handle->object);
    return give_narrowed(*handle, args[1], args[2]);
}

zx_status_t sys_zx_handle_replace(const uint64_t *args)
{
    struct handle *handle;
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_NONE, 0, &handle));
    return give_narrowed(remove_handle(handle), args[1], args[2]);
}
