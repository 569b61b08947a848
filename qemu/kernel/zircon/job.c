/* Jobs: groups of processes, which share a policy and an exception channel and die together. */
#include "qemu/kernel/zircon/object.h"

static void destroy_job(struct object *object)
{
    drop_object(((struct job *)object)->exceptions);
    drop_object(((struct job *)object)->parent);
}

struct job *new_job(struct job *parent)
{
    struct job *job = new_object(ZX_OBJ_TYPE_JOB, sizeof *job, destroy_job);
    if (job && parent) {
        job->parent = hold_object(parent);
        job->denies_ambient_execute = parent->denies_ambient_execute;
    }
    return job;
}

zx_status_t sys_zx_job_create(zx_handle_t handle, uint32_t options, user_address out)
{
    struct job *parent;
    FIND(parent, handle, ZX_OBJ_TYPE_JOB, ZX_RIGHT_WRITE);
    if (options)
        return ZX_ERR_INVALID_ARGS;
    return give_handle(new_handle(new_job(parent)), out);
}

zx_status_t sys_zx_job_set_policy(zx_handle_t handle, uint32_t options, uint32_t topic,
                                  user_address policies, uint32_t count)
{
    const struct zx_policy only = {ZX_POL_AMBIENT_MARK_VMO_EXEC, ZX_POL_ACTION_DENY};
    struct job *job;
    FIND(job, handle, ZX_OBJ_TYPE_JOB, ZX_RIGHT_SET_POLICY);
    (void)options;
    if (topic != ZX_JOB_POL_BASIC || count != 1)
        return ZX_ERR_NOT_SUPPORTED;
    if (!user_may_read(policies, sizeof only) ||
        memcmp((const void *)policies, &only, sizeof only) != 0)
        return ZX_ERR_NOT_SUPPORTED;
    job->denies_ambient_execute = true;
    return ZX_OK;
}

static struct process *any_running_in(const struct object *wanted)
{
    struct process *process = current;
    do {
        for (const struct job *job = process->job; job; job = job->parent)
            if (&job->object == wanted)
                return process;
    } while ((process = process->next) != current);
    return NULL;
}

zx_status_t sys_zx_task_kill(zx_handle_t handle)
{
    struct object *task;
    FIND(task, handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_DESTROY);
    if (task->type == ZX_OBJ_TYPE_THREAD)
        return ZX_ERR_NOT_SUPPORTED;
    hold_object(task); /* the caller may be ending itself, and its handles */
    if (task->type == ZX_OBJ_TYPE_PROCESS)
        end_process((struct process *)task, ZX_TASK_RETCODE_SYSCALL_KILL);
    for (struct process *process; (process = any_running_in(task));)
        end_process(process, ZX_TASK_RETCODE_SYSCALL_KILL);
    drop_object(task);
    return ZX_OK;
}

zx_status_t sys_zx_task_create_exception_channel(zx_handle_t handle, uint32_t options,
                                                 user_address out)
{
    struct job *job;
    struct handle ends[2];
    FIND(job, handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_INSPECT);
    if (options || job->object.type != ZX_OBJ_TYPE_JOB)
        return ZX_ERR_NOT_SUPPORTED;
    if (peer_of(job->exceptions))
        return ZX_ERR_ALREADY_BOUND;
    drop_object(job->exceptions);
    new_pair(ZX_OBJ_TYPE_CHANNEL, ends);
    job->exceptions = ends[0].object;
    ends[1].rights = ZX_RIGHT_TRANSFER | ZX_RIGHT_WAIT | ZX_RIGHT_READ;
    return give_handle(ends[1], out);
}

void raise_exception(const struct zx_exception_report *report)
{
    const struct job *job = current->job;
    while (job && !peer_of(job->exceptions))
        job = job->parent;
    struct handle exception = new_handle(job ? new_part(ZX_OBJ_TYPE_EXCEPTION, current) : NULL);
    if (!job || !exception.object) {
        end_process(current, ZX_TASK_RETCODE_EXCEPTION_KILL);
        return;
    }
    struct zx_exception_info info = {.process_koid = current->object.koid, .type = report->type};
    current->exception = *report;
    current->is_waiting = true;
    block_until(&current->object, 0, ZX_TIME_INFINITE);
    send_message(job->exceptions, span_of(&info, sizeof info), &exception, 1);
}

zx_status_t sys_zx_exception_get_process(zx_handle_t handle, user_address out)
{
    struct part *exception;
    FIND(exception, handle, ZX_OBJ_TYPE_EXCEPTION, 0);
    return give_handle(new_handle(hold_object(exception->process)), out);
}

zx_status_t sys_zx_exception_get_thread(zx_handle_t handle, user_address out)
{
    struct part *exception;
    FIND(exception, handle, ZX_OBJ_TYPE_EXCEPTION, 0);
    return give_handle(new_handle(new_part(ZX_OBJ_TYPE_THREAD, exception->process)), out);
}
