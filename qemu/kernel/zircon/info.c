/* What a process may ask about an object. */
#include "qemu/kernel/zircon/object.h"

enum {
    PROCESS_STARTED = 1,
    PROCESS_EXITED = 2
};

/* Where the caller of zx_object_get_info() wants its one record, and the counts. */
struct reply {
    user_address buffer;
    size_t capacity;
    user_address actual, available;
};

static zx_status_t answer(struct reply reply, const void *record, size_t size)
{
    const size_t available = 1, actual = reply.capacity >= size ? 1 : 0;
    CHECK(copy_to_user(reply.buffer, record, actual * size));
    CHECK(copy_if_wanted(reply.actual, &actual, sizeof actual));
    CHECK(copy_if_wanted(reply.available, &available, sizeof available));
    return actual ? ZX_OK : ZX_ERR_BUFFER_TOO_SMALL;
}

static zx_status_t describe_handle(zx_handle_t value, struct reply reply)
{
    struct handle *handle;
    CHECK(find_handle(value, ZX_OBJ_TYPE_NONE, 0, &handle));
    const struct object *object = handle->object;
    zx_info_handle_basic_t record = {object->koid, handle->rights, .type = object->type};
    return answer(reply, &record, sizeof record);
}

static zx_status_t describe_process(zx_handle_t handle, struct reply reply)
{
    const struct process *process;
    FIND(process, handle, ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_INSPECT);
    struct zx_info_process info = {.exit_code = process->exit_code};
    if (process->next)
        info.flags |= PROCESS_STARTED;
    if (!process->tables)
        info.flags |= PROCESS_EXITED;
    return answer(reply, &info, sizeof info);
}

static zx_status_t count_handles(zx_handle_t handle, struct reply reply)
{
    const struct process *process;
    uint32_t counts[ZX_OBJ_TYPE_UPPER_BOUND] = {0};
    FIND(process, handle, ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_INSPECT);
    for (size_t i = 0; i < process->handle_capacity; i++)
        if (process->handles[i].object)
            counts[process->handles[i].object->type]++;
    return answer(reply, counts, sizeof counts);
}

static zx_status_t describe_vmar(zx_handle_t handle, struct reply reply)
{
    const struct part *vmar;
    FIND(vmar, handle, ZX_OBJ_TYPE_VMAR, ZX_RIGHT_INSPECT);
    struct zx_info_vmar info = {vmar->range.start, vmar->range.end - vmar->range.start};
    return answer(reply, &info, sizeof info);
}

static bool is_in_exception(const struct process *process)
{
    return process->tables && process->exception.type;
}

static zx_status_t describe_exception(zx_handle_t handle, struct reply reply)
{
    const struct part *thread;
    FIND(thread, handle, ZX_OBJ_TYPE_THREAD, ZX_RIGHT_INSPECT);
    if (!is_in_exception(thread->process))
        return ZX_ERR_BAD_STATE;
    return answer(reply, &thread->process->exception, sizeof thread->process->exception);
}

zx_status_t sys_zx_object_get_info(zx_handle_t handle, uint32_t topic, user_address buffer,
                                   size_t capacity, user_address actual, user_address available)
{
    const struct reply reply = {buffer, capacity, actual, available};
    switch (topic) {
    case ZX_INFO_HANDLE_BASIC:
        return describe_handle(handle, reply);
    case ZX_INFO_PROCESS:
        return describe_process(handle, reply);
    case ZX_INFO_PROCESS_HANDLE_STATS:
        return count_handles(handle, reply);
    case ZX_INFO_VMAR:
        return describe_vmar(handle, reply);
    case ZX_INFO_THREAD_EXCEPTION_REPORT_V1:
        return describe_exception(handle, reply);
    default:
        return ZX_ERR_NOT_SUPPORTED;
    }
}

zx_status_t sys_zx_thread_read_state(zx_handle_t handle, uint32_t kind, user_address buffer,
                                     size_t capacity)
{
    const struct part *thread;
    struct zx_general_registers registers;
    FIND(thread, handle, ZX_OBJ_TYPE_THREAD, ZX_RIGHT_READ);
    const struct process *process = thread->process;
    if (!is_in_exception(process) && !(process->tables && process->suspensions))
        return ZX_ERR_BAD_STATE;
    if (kind != ZX_THREAD_STATE_GENERAL_REGS)
        return ZX_ERR_NOT_SUPPORTED;
    arch_read_registers(&process->frame, &registers);
    if (capacity < sizeof registers)
        return ZX_ERR_BUFFER_TOO_SMALL;
    return copy_to_user(buffer, &registers, sizeof registers);
}
