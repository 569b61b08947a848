/* Processes of one thread each. One runs until it blocks or ends, and then the next has its turn.
 */
#include "qemu/kernel/object.h"

enum {
    STACK_SIZE = 128 << 10,
    COMPONENT_HANDLES = 256
};

struct process *current, *manager;

/* Its memory and handles come back now, though its object lasts while handles to it do. */
static void end_process(struct process *process)
{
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
    release_user_tables(process->tables);
    process->tables = NULL;
    process->object.signals = ZX_PROCESS_TERMINATED;
    for (size_t i = 0; i < MAX_MAPPINGS; i++)
        drop_object((struct object *)process->mappings[i].vmo);
    for (size_t i = 0; i < process->handle_capacity; i++)
        drop_object(remove_handle(&process->handles[i]).object);
}

static void destroy_process(struct object *object)
{
    end_process((struct process *)object);
}

struct process *new_process(struct bootpkg_span name, uint32_t handle_capacity)
{
    struct process *process =
        new_object(sizeof *process + handle_capacity * sizeof(struct handle), destroy_process);
    if (!process || !(process->tables = allocate(PAGE_BYTES))) {
        drop_object((struct object *)process);
        return NULL;
    }
    process->tables[0] = kernel_tables[0];
    process->handle_capacity = handle_capacity;
    bootpkg_escape(process->name, sizeof process->name, name);
    return process;
}

zx_status_t start_process(struct process *process, uint64_t entry, struct handle argument)
{
    uint64_t address = 0;
    zx_handle_t value = install_handle(process, argument);
    struct vmo *stack = new_vmo(STACK_SIZE);
    zx_status_t status =
        stack ? map_vmo(process, &address, stack, 0, STACK_SIZE, PAGE_WRITE) : ZX_ERR_NO_MEMORY;
    drop_object((struct object *)stack);
    CHECK(status);
    arch_init_frame(&process->frame, entry, address + STACK_SIZE, value);
    current = current ? current : process;
    process->next = current->next ? current->next : process;
    current->next = process;
    return ZX_OK;
}

static void resume_unless_blocked(zx_status_t status)
{
    current->is_waiting = status == CALL_BLOCKED;
    if (!current->is_waiting) {
        FRAME_RESULT(&current->frame) = (uint64_t)status;
        arch_resume(&current->frame);
    }
}

static void try_call(void)
{
    resume_unless_blocked(
        dispatch_call(FRAME_CALL(&current->frame), FRAME_ARGUMENTS(&current->frame)));
}

void run_next_process(void)
{
    struct process *first = current;
    do {
        current = current->next;
        arch_use_tables(current->tables);
        if (!current->is_waiting)
            arch_resume(&current->frame);
        try_call();
    } while (current != first);
    current = manager;
    arch_use_tables(current->tables);
    resume_unless_blocked(ZX_ERR_TIMED_OUT);
    __builtin_unreachable();
}

static _Noreturn void report_crash(const struct frame *frame, const char *who, const char *fault,
                                   uint64_t address)
{
    const uint64_t *words = (const uint64_t *)frame;
    struct bootpkg_span names = TEXT(REGISTER_NAMES);
    while (names.size) {
        struct bootpkg_span name = span_split(&names, ' ');
        print("kernel: %.*s = 0x%lx", SPAN(name), *words++);
    }
    fail("CPU exception in the %s: %s at pc 0x%lx, address 0x%lx (the kernel starts at 0x%lx)", who,
         fault, frame->pc, address, (uintptr_t)image_start);
}

void handle_trap(const struct frame *frame, bool from_user, const char *fault, uint64_t address)
{
    if (!from_user || (fault && current == manager))
        report_crash(frame, from_user ? "manager" : "kernel", fault ? fault : "system call",
                     address);
    current->frame = *frame;
    if (fault) {
        bootpkg_format(current->result.fault, sizeof current->result.fault,
                       "%s at pc 0x%lx, address 0x%lx", fault, frame->pc, address);
        end_process(current);
    } else {
        try_call();
    }
    run_next_process();
}

zx_status_t sys_zx_process_exit(const uint64_t *args)
{
    if (current == manager)
        fail("the manager exited without a verdict");
    current->result.exit_code = (int64_t)args[0];
    end_process(current);
    run_next_process();
}

zx_status_t sys_harness_wait(const uint64_t *args)
{
    struct wait_item *items = (struct wait_item *)args[0];
    zx_status_t status = CALL_BLOCKED;
    if (args[1] > MANAGER_HANDLES || args[0] % _Alignof(struct wait_item) ||
        !user_may(args[0], args[1] * sizeof *items, PAGE_WRITE))
        return ZX_ERR_INVALID_ARGS;
    for (size_t i = 0; i < args[1]; i++) {
        struct handle *handle;
        CHECK(find_handle(items[i].handle, TYPE_ANY, ZX_RIGHT_WAIT, &handle));
        items[i].pending = handle->object->signals;
        status = items[i].pending & items[i].wanted ? ZX_OK : status;
    }
    return status;
}

zx_status_t sys_harness_process_create(const uint64_t *args)
{
    if (!user_may(args[0], args[1], 0))
        return ZX_ERR_INVALID_ARGS;
    struct object *process =
        (struct object *)new_process(span_of((const void *)args[0], args[1]), COMPONENT_HANDLES);
    CHECK(give_handle((struct handle){process, TYPE_PROCESS, ZX_RIGHT_WAIT, 0}, args[2]));
    process->references++;
    return give_handle((struct handle){process, TYPE_VMAR, 0, 0}, args[3]);
}

zx_status_t sys_harness_process_start(const uint64_t *args)
{
    struct handle *handle, *argument;
    CHECK(find_handle(args[0], TYPE_PROCESS, 0, &handle));
    CHECK(find_handle(args[2], TYPE_ANY, ZX_RIGHT_TRANSFER, &argument));
    struct process *process = (struct process *)handle->object;
    if (process->next || args[1] - USER_BASE >= USER_SIZE)
        return ZX_ERR_BAD_STATE;
    return start_process(process, args[1], remove_handle(argument));
}

zx_status_t sys_harness_process_result(const uint64_t *args)
{
    struct handle *handle;
    CHECK(find_handle(args[0], TYPE_PROCESS, 0, &handle));
    return copy_to_user(args[1], &((struct process *)handle->object)->result,
                        sizeof(struct process_result));
}
