#include "manager/process/hang.h"
#include "manager/process/backtrace.h"
#include "manager/support/log.h"

#pragma weak zx_object_get_child /* the harness has none, and only one thread to a process */

#define TIME_TO_SUSPEND ZX_SECOND

enum {
    MAX_THREADS = 8
};

static bool read_registers(zx_handle_t thread, zx_handle_t *token,
                           struct zx_general_registers *registers)
{
    if (zx_task_suspend(thread, token) != ZX_OK)
        return false;
    zx_object_wait_one(thread, ZX_THREAD_SUSPENDED, zx_clock_get_monotonic() + TIME_TO_SUSPEND,
                       NULL);
    return zx_thread_read_state(thread, ZX_THREAD_STATE_GENERAL_REGS, registers,
                                sizeof *registers) == ZX_OK;
}

static void report_thread(zx_handle_t process, zx_handle_t thread, const struct layout *layout,
                          struct bootpkg_error *where)
{
    struct stopped_thread stopped = {.process = process, .layout = layout};
    zx_handle_t token = 0;
    if (read_registers(thread, &token, &stopped.registers)) {
        const char *place = print_backtrace(&stopped);
        if (!where->message[0])
            bootpkg_error_set(where, ", at pc 0x%lx (%s)", stopped.registers.pc, place);
    }
    close_handle(&token);
}

void report_hang(zx_handle_t process, zx_handle_t first_thread, const struct layout *layout,
                 struct bootpkg_error *where)
{
    uint64_t ids[MAX_THREADS];
    size_t count = 0;
    where->message[0] = 0;
    if (zx_object_get_child)
        zx_object_get_info(process, ZX_INFO_PROCESS_THREADS, ids, sizeof ids, &count, NULL);
    if (count <= 1) {
        report_thread(process, first_thread, layout, where);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        zx_handle_t thread;
        if (VIA_GOT(zx_object_get_child)(process, ids[i], ZX_RIGHT_SAME_RIGHTS, &thread) != ZX_OK)
            continue;
        print("manager:   thread %lu:", ids[i]);
        report_thread(process, thread, layout, where);
        close_handle(&thread);
    }
}
