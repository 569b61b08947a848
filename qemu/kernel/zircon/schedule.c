/*
 * One process runs until it blocks or ends, and then the next has its turn. A deadline passes only
 * when none can run, and the clock then jumps to it.
 */
#include "qemu/kernel/layout.h"
#include "qemu/kernel/zircon/object.h"

enum {
    CALL_BLOCKED = 1
};

struct process *current, *manager;
static bool turn_is_over, was_interrupted;
static zx_time_t time_skipped;

zx_time_t monotonic_time(void)
{
    uint64_t ticks = arch_ticks(), rate = arch_ticks_per_second();
    return time_skipped + (zx_time_t)(ticks / rate * ZX_SECOND + ticks % rate * ZX_SECOND / rate);
}

zx_status_t block_until(const struct object *object, zx_signals_t signals, zx_time_t deadline)
{
    current->awaited = object;
    current->awaited_signals = signals;
    current->deadline = deadline;
    if (was_interrupted && deadline != ZX_TIME_INFINITE)
        return ZX_ERR_CANCELED;
    return current->has_timed_out ? ZX_ERR_TIMED_OUT : CALL_BLOCKED;
}

void end_turn(void)
{
    turn_is_over = true;
}

/* Returns only if the process blocks, ends or ends its turn. */
static void make_call(void)
{
    struct process *caller = current;
    turn_is_over = false;
    zx_status_t status = dispatch_call(FRAME_CALL(&caller->frame), FRAME_ARGUMENTS(&caller->frame));
    if (current != caller)
        return;
    caller->has_timed_out = false;
    caller->is_waiting = status == CALL_BLOCKED;
    if (!caller->is_waiting)
        FRAME_RESULT(&caller->frame) = (uint64_t)status;
    if (!caller->is_waiting && !turn_is_over)
        arch_resume(&caller->frame);
}

/* A wait for several objects has no `awaited`, and only the call itself can tell if it is over. */
static bool surely_waits(const struct process *process)
{
    if (!process->is_waiting || process->has_timed_out || !process->awaited)
        return false;
    return !(process->awaited->signals & process->awaited_signals);
}

static bool may_run(const struct process *process)
{
    return !process->suspensions && (!was_interrupted || process == manager);
}

static void try_to_run(struct process *process)
{
    current = process;
    if (!may_run(process) || surely_waits(process))
        return;
    arch_use_tables(process->tables);
    if (!process->is_waiting)
        arch_resume(&process->frame);
    make_call();
}

void run_next_process(void)
{
    const struct process *last = current;
    struct process *earliest = NULL;
    do {
        try_to_run(current->next);
        if (may_run(current) && (!earliest || current->deadline < earliest->deadline))
            earliest = current;
    } while (current != last);

    /* The manager waits for ever once it has given its verdict. */
    if (!earliest || earliest->deadline == ZX_TIME_INFINITE)
        arch_halt();
    zx_time_t now = monotonic_time();
    if (earliest->deadline > now)
        time_skipped += earliest->deadline - now;
    earliest->has_timed_out = true;
    try_to_run(earliest);
    __builtin_unreachable();
}

static _Noreturn void report_crash(const struct frame *frame, const char *who,
                                   const struct zx_exception_report *report)
{
    explain_absent_memory();
    const uint64_t *words = (const uint64_t *)frame;
    struct bootpkg_span names = TEXT(REGISTER_NAMES);
    while (names.size) {
        struct bootpkg_span name = span_split(&names, ' ');
        print("kernel: %.*s = 0x%lx", SPAN(name), *words++);
    }
    fail("CPU exception in the %s: %s at pc 0x%lx, address 0x%lx (the kernel starts at 0x%lx)", who,
         exception_name(report), frame->pc, report->address, (uintptr_t)image_start);
}

/* A program's vector registers are lost, so only the manager goes on: at once, if it was running.
 */
static _Noreturn void take_interruption(struct frame *frame)
{
    was_interrupted = true;
    frame->pc -= INTERRUPTION_MARK;
    if (current == manager)
        arch_resume(frame);
    current->frame = *frame;
    manager->awaited = NULL;
    run_next_process();
}

void handle_trap(struct frame *frame, bool from_user, const struct zx_exception_report *report)
{
    if (from_user && is_user_address(frame->pc - INTERRUPTION_MARK))
        take_interruption(frame);
    if (!from_user || (report->type && current == manager))
        report_crash(frame, from_user ? "manager" : "kernel", report);
    current->frame = *frame;
    if (report->type)
        raise_exception(report);
    else
        make_call();
    run_next_process();
}
