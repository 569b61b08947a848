/* What a process may ask about an object. */
#include "qemu/kernel/zircon/object.h"

enum {
    PROCESS_STARTED = 1,
    PROCESS_EXITED = 2
};

static zx_status_t answer(const uint64_t *args, const void *record, size_t size)
{
    size_t fitting = args[3] >= size;
    CHECK(copy_to_user(args[2], record, fitting * size));
    CHECK(copy_if_wanted(args[4], &fitting, sizeof fitting));
    CHECK(copy_if_wanted(args[5], &(size_t){1}, sizeof(size_t)));
    return fitting ? ZX_OK : ZX_ERR_BUFFER_TOO_SMALL;
}

static zx_status_t describe_handle(const uint64_t *args)
{
    struct handle *handle;
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_NONE, 0, &handle));
    const struct object *object = handle->object;
    zx_info_handle_basic_t record = {object->koid, handle->rights, .type = object->type};
    return answer(args, &record, sizeof record);
}

static zx_status_t describe_process(const uint64_t *args)
{
    const struct process *process;
    FIND(process, args[0], ZX_OBJ_TYPE_PROCESS, RIGHT_INSPECT);
    struct zx_info_process info = {.exit_code = process->exit_code,
                                   .flags = (process->next ? PROCESS_STARTED : 0) |
                                            (process->tables ? 0 : PROCESS_EXITED)};
    uint32_t counts[ZX_OBJ_TYPE_UPPER_BOUND] = {0};
    if (args[1] == ZX_INFO_PROCESS)
        return answer(args, &info, sizeof info);
    for (size_t i = 0; i < process->handle_capacity; i++)
        if (process->handles[i].object)
            counts[process->handles[i].object->type]++;
    return answer(args, counts, sizeof counts);
}

static zx_status_t find_stopped(uint64_t value, zx_rights_t rights, const struct process **process)
{
    const struct part *thread;
    FIND(thread, value, ZX_OBJ_TYPE_THREAD, rights);
    *process = thread->process;
    return (*process)->exception.type && (*process)->tables ? ZX_OK : ZX_ERR_BAD_STATE;
}

zx_status_t sys_zx_object_get_info(const uint64_t *args)
{
    const struct process *process;
    const struct part *vmar;
    switch (args[1]) {
    case ZX_INFO_HANDLE_BASIC:
        return describe_handle(args);
    case ZX_INFO_PROCESS:
    case ZX_INFO_PROCESS_HANDLE_STATS:
        return describe_process(args);
    case ZX_INFO_VMAR:
        FIND(vmar, args[0], ZX_OBJ_TYPE_VMAR, RIGHT_INSPECT);
        return answer(
            args, &(struct zx_info_vmar){vmar->range.start, vmar->range.end - vmar->range.start},
            sizeof(struct zx_info_vmar));
    case ZX_INFO_THREAD_EXCEPTION_REPORT_V1:
        CHECK(find_stopped(args[0], RIGHT_INSPECT, &process));
        return answer(args, &process->exception, sizeof process->exception);
    default:
        return ZX_ERR_NOT_SUPPORTED;
    }
}

zx_status_t sys_zx_thread_read_state(const uint64_t *args)
{
    const struct process *process;
    struct zx_general_registers registers;
    CHECK(find_stopped(args[0], ZX_RIGHT_READ, &process));
    if (args[1] != ZX_THREAD_STATE_GENERAL_REGS)
        return ZX_ERR_NOT_SUPPORTED;
    arch_read_registers(&process->frame, &registers);
    return args[3] < sizeof registers ? ZX_ERR_BUFFER_TOO_SMALL
                                      : copy_to_user(args[2], &registers, sizeof registers);
}
