#include "qemu/kernel/zircon/object.h"

enum {
    FIRST_CAPACITY = PAGE_BYTES / sizeof(struct handle),
    INDEX_BITS = 16,
    LAST_SERIAL = UINT32_MAX >> INDEX_BITS,
    FIRST_KOID = 1024
};

#define RIGHTS_IO (ZX_RIGHT_READ | ZX_RIGHT_WRITE)
#define RIGHTS_PROPERTY (ZX_RIGHT_GET_PROPERTY | ZX_RIGHT_SET_PROPERTY)
#define RIGHTS_OF_TASK                                                                    \
    (ZX_RIGHTS_BASIC | RIGHTS_IO | RIGHTS_PROPERTY | ZX_RIGHT_DESTROY | ZX_RIGHT_SIGNAL | \
     ZX_RIGHT_MANAGE_THREAD)

static const zx_rights_t default_rights[] = {
    [ZX_OBJ_TYPE_PROCESS] = RIGHTS_OF_TASK | ZX_RIGHT_ENUMERATE | ZX_RIGHT_MANAGE_PROCESS,
    [ZX_OBJ_TYPE_THREAD] = RIGHTS_OF_TASK,
    [ZX_OBJ_TYPE_VMO] =
        ZX_RIGHTS_BASIC | RIGHTS_IO | RIGHTS_PROPERTY | ZX_RIGHT_MAP | ZX_RIGHT_SIGNAL,
    [ZX_OBJ_TYPE_CHANNEL] = RIGHTS_IO | ZX_RIGHT_TRANSFER | ZX_RIGHT_SIGNAL | ZX_RIGHT_SIGNAL_PEER |
                            ZX_RIGHT_WAIT | ZX_RIGHT_INSPECT,
    [ZX_OBJ_TYPE_PORT] = RIGHTS_IO | ZX_RIGHT_DUPLICATE | ZX_RIGHT_TRANSFER | ZX_RIGHT_INSPECT,
    [ZX_OBJ_TYPE_LOG] = ZX_RIGHTS_BASIC | ZX_RIGHT_WRITE | ZX_RIGHT_SIGNAL,
    [ZX_OBJ_TYPE_SOCKET] =
        ZX_RIGHTS_BASIC | RIGHTS_IO | RIGHTS_PROPERTY | ZX_RIGHT_SIGNAL | ZX_RIGHT_SIGNAL_PEER,
    [ZX_OBJ_TYPE_RESOURCE] =
        ZX_RIGHT_DUPLICATE | ZX_RIGHT_TRANSFER | ZX_RIGHT_WRITE | ZX_RIGHT_INSPECT,
    [ZX_OBJ_TYPE_JOB] = RIGHTS_OF_TASK | ZX_RIGHT_ENUMERATE | ZX_RIGHT_SET_POLICY |
                        ZX_RIGHT_GET_POLICY | ZX_RIGHT_MANAGE_JOB | ZX_RIGHT_MANAGE_PROCESS,
    [ZX_OBJ_TYPE_VMAR] =
        RIGHTS_IO | ZX_RIGHT_DUPLICATE | ZX_RIGHT_TRANSFER | ZX_RIGHT_EXECUTE | ZX_RIGHT_INSPECT,
    [ZX_OBJ_TYPE_SUSPEND_TOKEN] = ZX_RIGHT_TRANSFER | ZX_RIGHT_INSPECT,
    [ZX_OBJ_TYPE_EXCEPTION] = RIGHTS_PROPERTY | ZX_RIGHT_TRANSFER | ZX_RIGHT_INSPECT,
};

uint64_t handle_count;

void *new_object(enum zx_object_type type, size_t size, void (*destroy)(struct object *object))
{
    static uint64_t next_koid = FIRST_KOID;
    struct object *object = allocate(size);
    if (object)
        *object = (struct object){
            .type = type, .size = size, .references = 1, .koid = next_koid++, .destroy = destroy};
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
    struct handle handle = {.object = object};
    if (object)
        handle.rights = default_rights[handle.object->type];
    return handle;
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
    handle.value = (serial++ % LAST_SERIAL + 1) << INDEX_BITS | index;
    process->handles[index] = handle;
    handle_count++;
    return handle.value;
}

zx_status_t give_handle(struct handle handle, user_address out)
{
    if (!user_may_write(out, sizeof(zx_handle_t))) {
        drop_object(handle.object);
        return ZX_ERR_INVALID_ARGS;
    }
    zx_handle_t value = install_handle(current, handle);
    return value ? copy_to_user(out, &value, sizeof value) : ZX_ERR_NO_MEMORY;
}

zx_status_t give_handles(struct handle first, struct handle second, user_address first_out,
                         user_address second_out)
{
    zx_status_t status = give_handle(first, first_out);
    if (status != ZX_OK) {
        drop_object(second.object);
        return status;
    }
    status = give_handle(second, second_out);
    if (status != ZX_OK)
        sys_zx_handle_close(load32(span_of((const void *)first_out, sizeof(zx_handle_t)), 0));
    return status;
}

zx_status_t find_handle(zx_handle_t value, enum zx_object_type type, zx_rights_t rights,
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

zx_status_t sys_zx_handle_close(zx_handle_t handle)
{
    struct handle *found;
    if (handle == 0)
        return ZX_OK;
    CHECK(find_handle(handle, ZX_OBJ_TYPE_NONE, 0, &found));
    drop_object(remove_handle(found).object);
    return ZX_OK;
}

static zx_status_t give_narrowed(struct handle handle, zx_rights_t rights, user_address out)
{
    if (rights == ZX_RIGHT_SAME_RIGHTS)
        return give_handle(handle, out);
    if (rights & ~handle.rights) {
        drop_object(handle.object);
        return ZX_ERR_INVALID_ARGS;
    }
    handle.rights = rights;
    return give_handle(handle, out);
}

zx_status_t sys_zx_handle_duplicate(zx_handle_t handle, zx_rights_t rights, user_address out)
{
    struct handle *found;
    CHECK(find_handle(handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_DUPLICATE, &found));
    hold_object(found->object);
    return give_narrowed(*found, rights, out);
}

zx_status_t sys_zx_handle_replace(zx_handle_t handle, zx_rights_t rights, user_address out)
{
    struct handle *found;
    CHECK(find_handle(handle, ZX_OBJ_TYPE_NONE, 0, &found));
    return give_narrowed(remove_handle(found), rights, out);
}
