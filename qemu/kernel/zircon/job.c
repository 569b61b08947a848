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
    if (job && (job->parent = hold_object(parent)))
        job->denies_ambient_execute = parent->denies_ambient_execute;
    return job;
}

zx_status_t sys_zx_job_create(const uint64_t *args)
{
    struct job *parent;
    FIND(parent, args[0], ZX_OBJ_TYPE_JOB, ZX_RIGHT_WRITE);
    return args[1] ? ZX_ERR_INVALID_ARGS : give_handle(new_handle(new_job(parent)), args[2]);
}

zx_status_t sys_zx_job_set_policy(const uint64_t *args)
{
    const struct zx_policy only = {ZX_POL_AMBIENT_MARK_VMO_EXEC, ZX_POL_ACTION_DENY};
    struct job *job;
    FIND(job, args[0], ZX_OBJ_TYPE_JOB, RIGHT_SET_POLICY);
    if (args[2] != ZX_JOB_POL_BASIC || args[4] != 1 || !user_may(args[3], sizeof only, 0) ||
        memcmp((const void *)args[3], &only, sizeof only) != 0)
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

zx_status_t sys_zx_task_kill(const uint64_t *args)
{
    struct object *task;
    FIND(task, args[0], ZX_OBJ_TYPE_NONE, RIGHT_DESTROY);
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

zx_status_t sys_zx_task_create_exception_channel(const uint64_t *args)
{
    struct job *job;
    struct handle ends[2];
    FIND(job, args[0], ZX_OBJ_TYPE_NONE, RIGHT_INSPECT);
    if (args[1] || job->object.type != ZX_OBJ_TYPE_JOB)
        return ZX_ERR_NOT_SUPPORTED;
    if (peer_of(job->exceptions))
        return ERR_ALREADY_BOUND;
    drop_object(job->exceptions);
    new_pair(ZX_OBJ_TYPE_CHANNEL, ends);
    job->exceptions = ends[0].object;
    ends[1].rights = ZX_RIGHT_TRANSFER | ZX_RIGHT_WAIT | ZX_RIGHT_READ;
    return give_handle(ends[1], args[2]);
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

zx_status_t sys_zx_exception_get_process(const uint64_t *args)
{
    struct part *exception;
    FIND(exception, args[0], ZX_OBJ_TYPE_EXCEPTION, 0);
    return give_handle(new_handle(hold_object(exception->process)), args[1]);
}

zx_status_t sys_zx_exception_get_thread(const uint64_t *args)
{
    struct part *exception;
    FIND(exception, args[0], ZX_OBJ_TYPE_EXCEPTION, 0);
    return give_handle(new_handle(new_part(ZX_OBJ_TYPE_THREAD, exception->process)), args[1]);
}
