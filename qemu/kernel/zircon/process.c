/* Processes of one thread each. */
#include "qemu/kernel/zircon/object.h"

/* Its memory and handles come back now, though its object lasts while handles to it do. */
static void empty_process(struct process *process)
{
    if (!process->tables)
        return;
    release_user_tables(process->tables);
    process->tables = NULL;
    for (size_t i = 0; i < MAX_MAPPINGS; i++)
        drop_object(process->ranges[i].vmo);
    for (size_t i = 0; i < process->handle_capacity; i++)
        drop_object(remove_handle(&process->handles[i]).object);
    if (process->handles)
        release(process->handles, process->handle_capacity * sizeof *process->handles);
    process->handle_capacity = 0;
}

static void destroy_process(struct object *object)
{
    empty_process((struct process *)object);
    drop_object(((struct process *)object)->job);
}

struct process *new_process(struct job *job, struct bootpkg_span name)
{
    struct process *process = new_object(ZX_OBJ_TYPE_PROCESS, sizeof *process, destroy_process);
    if (!process || !(process->tables = allocate(PAGE_BYTES))) {
        drop_object(process);
        return NULL;
    }
    process->tables[0] = kernel_tables[0];
    process->job = hold_object(job);
    bootpkg_escape(process->name, sizeof process->name, name);
    return process;
}

/* The ring holds a reference, since a process runs on with no handle to it. */
void start_process(struct process *process, uint64_t entry, uint64_t stack, struct handle first,
                   uint64_t second)
{
    arch_init_frame(&process->frame, entry, stack, install_handle(process, first), second);
    current = current ? current : process;
    process->next = current->next ? current->next : process;
    current->next = hold_object(process);
}

void end_process(struct process *process, int64_t exit_code)
{
    if (process == manager)
        fail("the manager ended without a verdict");
    if (!process->tables)
        return;
    if (process->next) {
        struct process *before = process;
        while (before->next != process)
            before = before->next;
        before->next = process->next;
        current = current == process ? before : current;
        arch_use_tables(current->tables);
    }
    process->exit_code = exit_code;
    empty_process(process);
    change_signals(&process->object, 0, ZX_PROCESS_TERMINATED);
    if (process->next)
        drop_object(process);
}

/* Nobody can mark an exception as handled, so to close one is to end its process. */
static void destroy_part(struct object *object)
{
    struct process *process = ((struct part *)object)->process;
    if (object->type == ZX_OBJ_TYPE_EXCEPTION)
        end_process(process, ZX_TASK_RETCODE_EXCEPTION_KILL);
    drop_object(process);
}

struct part *new_part(enum zx_object_type type, struct process *process)
{
    struct part *part = process ? new_object(type, sizeof *part, destroy_part) : NULL;
    if (part)
        part->process = hold_object(process);
    return part;
}

zx_status_t sys_zx_process_create(const uint64_t *args)
{
    struct job *job;
    struct bootpkg_span name =
        span_of((const void *)args[1], min_size(args[2], sizeof current->name));
    if (args[3] || !user_may(args[1], name.size, 0))
        return ZX_ERR_INVALID_ARGS;
    FIND(job, args[0], ZX_OBJ_TYPE_JOB, ZX_RIGHT_WRITE);
    struct process *process = new_process(job, name);
    return give_handles(new_handle(process), new_handle(new_root_vmar(process)), args + 4);
}

zx_status_t sys_zx_thread_create(const uint64_t *args)
{
    struct process *process;
    if (args[3] || !user_may(args[1], min_size(args[2], ZX_MAX_NAME_LEN), 0))
        return ZX_ERR_INVALID_ARGS;
    FIND(process, args[0], ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_WRITE);
    if (!process->tables)
        return ZX_ERR_BAD_STATE;
    return give_handle(new_handle(new_part(ZX_OBJ_TYPE_THREAD, process)), args[4]);
}

static zx_status_t start_with(const uint64_t *args, struct handle argument)
{
    struct process *process;
    struct part *thread;
    FIND(process, args[0], ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_WRITE);
    FIND(thread, args[1], ZX_OBJ_TYPE_THREAD, ZX_RIGHT_WRITE);
    if (thread->process != process || (argument.object && !(argument.rights & ZX_RIGHT_TRANSFER)))
        return ZX_ERR_ACCESS_DENIED;
    if (process->next || !process->tables)
        return ZX_ERR_BAD_STATE;
    if (args[2] >= USER_BASE + USER_SIZE) /* x64 would fault in the kernel on the way out */
        return ZX_ERR_INVALID_ARGS;
    start_process(process, args[2], args[3], argument, args[5]);
    return ZX_OK;
}

/* The argument is consumed, whether or not the process starts. */
zx_status_t sys_zx_process_start(const uint64_t *args)
{
    struct handle *found, argument = {0};
    if (find_handle(args[4], ZX_OBJ_TYPE_NONE, 0, &found) == ZX_OK)
        argument = remove_handle(found);
    zx_status_t status = start_with(args, argument);
    if (status != ZX_OK)
        drop_object(argument.object);
    return status;
}

zx_status_t sys_zx_process_exit(const uint64_t *args)
{
    end_process(current, (int64_t)args[0]);
    return ZX_OK;
}

/* It stops at the end of the first page, as Zircon may at the end of a mapping. */
zx_status_t sys_zx_process_read_memory(const uint64_t *args)
{
    struct process *process;
    FIND(process, args[0], ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_READ | ZX_RIGHT_WRITE);
    if (!process->tables)
        return ZX_ERR_BAD_STATE;
    const uint64_t *entry = page_entry(process->tables, args[1]);
    if (!entry || !*entry)
        return ZX_ERR_NO_MEMORY;
    size_t offset = args[1] % PAGE_BYTES, size = min_size(args[3], PAGE_BYTES - offset);
    CHECK(copy_to_user(args[2], (const char *)(*entry & ENTRY_ADDRESS) + offset, size));
    return copy_if_wanted(args[4], &size, sizeof size);
}
