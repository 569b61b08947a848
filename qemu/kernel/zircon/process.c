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
    process->tables[KERNEL_ENTRY] = kernel_tables[KERNEL_ENTRY];
    process->job = hold_object(job);
    bootpkg_escape(process->name, sizeof process->name, name);
    return process;
}

/* The ring holds a reference, since a process runs on with no handle to it. */
void start_process(struct process *process, uint64_t entry, uint64_t stack, struct handle first,
                   uint64_t second)
{
    arch_init_frame(&process->frame, entry, stack, install_handle(process, first), second);
    if (!current)
        current = process;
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
        if (current == process)
            current = before;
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
    struct part *thread = ((struct part *)object)->thread;
    if (thread && --process->suspensions == 0)
        change_signals(&thread->object, ZX_THREAD_SUSPENDED, 0);
    drop_object(thread);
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

zx_status_t sys_zx_process_create(zx_handle_t job_handle, user_address name, size_t name_size,
                                  uint32_t options, user_address process_out, user_address vmar_out)
{
    struct job *job;
    struct bootpkg_span text;
    if (options)
        return ZX_ERR_INVALID_ARGS;
    CHECK(user_bytes(name, min_size(name_size, sizeof current->name), &text));
    FIND(job, job_handle, ZX_OBJ_TYPE_JOB, ZX_RIGHT_WRITE);
    struct process *process = new_process(job, text);
    return give_handles(new_handle(process), new_handle(new_root_vmar(process)), process_out,
                        vmar_out);
}

zx_status_t sys_zx_thread_create(zx_handle_t process_handle, user_address name, size_t name_size,
                                 uint32_t options, user_address out)
{
    struct process *process;
    if (options || !user_may_read(name, min_size(name_size, ZX_MAX_NAME_LEN)))
        return ZX_ERR_INVALID_ARGS;
    FIND(process, process_handle, ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_WRITE);
    if (!process->tables)
        return ZX_ERR_BAD_STATE;
    return give_handle(new_handle(new_part(ZX_OBJ_TYPE_THREAD, process)), out);
}

static zx_status_t find_startable(zx_handle_t handle, zx_handle_t thread_handle, zx_vaddr_t entry,
                                  struct handle argument, struct process **process)
{
    struct part *thread;
    FIND(*process, handle, ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_WRITE);
    FIND(thread, thread_handle, ZX_OBJ_TYPE_THREAD, ZX_RIGHT_WRITE);
    if (thread->process != *process)
        return ZX_ERR_ACCESS_DENIED;
    if (argument.object && !(argument.rights & ZX_RIGHT_TRANSFER))
        return ZX_ERR_ACCESS_DENIED;
    if ((*process)->next || !(*process)->tables)
        return ZX_ERR_BAD_STATE;
    if (entry >= USER_BASE + USER_SIZE) /* x64 would fault in the kernel on the way out */
        return ZX_ERR_INVALID_ARGS;
    return ZX_OK;
}

/* The argument is consumed, whether or not the process starts. */
zx_status_t sys_zx_process_start(zx_handle_t handle, zx_handle_t thread_handle, zx_vaddr_t entry,
                                 zx_vaddr_t stack, zx_handle_t first_argument,
                                 uintptr_t second_argument)
{
    struct handle *found, argument = {0};
    if (find_handle(first_argument, ZX_OBJ_TYPE_NONE, 0, &found) == ZX_OK)
        argument = remove_handle(found);
    struct process *process;
    zx_status_t status = find_startable(handle, thread_handle, entry, argument, &process);
    if (status == ZX_OK)
        start_process(process, entry, stack, argument, second_argument);
    else
        drop_object(argument.object);
    return status;
}

zx_status_t sys_zx_task_suspend(zx_handle_t handle, user_address out)
{
    struct part *thread;
    FIND(thread, handle, ZX_OBJ_TYPE_NONE, ZX_RIGHT_WRITE);
    if (thread->object.type != ZX_OBJ_TYPE_THREAD || thread->process == current)
        return ZX_ERR_NOT_SUPPORTED;
    if (!thread->process->tables)
        return ZX_ERR_BAD_STATE;
    struct part *token = new_part(ZX_OBJ_TYPE_SUSPEND_TOKEN, thread->process);
    if (!token)
        return ZX_ERR_NO_MEMORY;
    token->thread = hold_object(thread);
    thread->process->suspensions++;
    change_signals(&thread->object, 0, ZX_THREAD_SUSPENDED);
    return give_handle(new_handle(token), out);
}

zx_status_t sys_zx_process_exit(int64_t code)
{
    end_process(current, code);
    return ZX_OK;
}

/* It stops at the end of the first page, as Zircon may at the end of a mapping. */
zx_status_t sys_zx_process_read_memory(zx_handle_t handle, zx_vaddr_t address, user_address buffer,
                                       size_t capacity, user_address actual)
{
    struct process *process;
    FIND(process, handle, ZX_OBJ_TYPE_PROCESS, ZX_RIGHT_READ | ZX_RIGHT_WRITE);
    if (!process->tables)
        return ZX_ERR_BAD_STATE;
    const uint64_t *entry = page_entry(process->tables, address);
    if (!entry || !*entry)
        return ZX_ERR_NO_MEMORY;
    size_t offset = address % PAGE_BYTES, size = min_size(capacity, PAGE_BYTES - offset);
    CHECK(copy_to_user(buffer, (const char *)(*entry & ENTRY_ADDRESS) + offset, size));
    return copy_if_wanted(actual, &size, sizeof size);
}
