#include "manager/process/crash.h"
#include "manager/process/backtrace.h"

struct crash {
    struct stopped_thread thread;
    struct zx_exception_report report;
};

/* It has pushed below the stack's end, or has moved sp there and then used its frame. */
static bool is_stack_overflow(const struct crash *crash)
{
    uint64_t sp = crash->thread.registers.sp, address = crash->report.address;
    if (crash->report.type != ZX_EXCP_FATAL_PAGE_FAULT)
        return false;
    if (address == crash->thread.registers.pc || address < PAGE_BYTES)
        return false;
    if (address < sp)
        return sp - address <= PAGE_BYTES;
    uint8_t byte;
    return !read_memory(crash->thread.process, sp, &byte, sizeof byte);
}

/* That runtime traps into the harness kernel by itself, where others call the vDSO. */
static bool is_in_runtime_0_1(const struct crash *crash)
{
    if (crash->thread.layout->kind != PROGRAM_LINKED ||
        crash->report.type == ZX_EXCP_FATAL_PAGE_FAULT)
        return false;
    if (calls_hooks(&crash->thread.place.elf))
        return false;
    return span_starts_with(bootpkg_text(crash->thread.place.text), TEXT("lib/libruntime.so+"));
}

static void describe(const struct crash *crash, const char *where, struct bootpkg_error *cause)
{
    const char *what = is_stack_overflow(crash) ? "stack overflow" : exception_name(&crash->report);
    char address[32] = "";
    if (crash->report.type == ZX_EXCP_FATAL_PAGE_FAULT)
        bootpkg_format(address, sizeof address, ", address 0x%lx", crash->report.address);
    const char *hint = "";
    if (is_in_runtime_0_1(crash))
        hint = "; the libruntime.so of release 0.1 runs only on the harness";
    bootpkg_error_set(cause, "%s at pc 0x%lx (%s)%s%s", what, crash->thread.registers.pc, where,
                      address, hint);
}

void report_crash(zx_handle_t exception, const struct layout *layout, struct bootpkg_error *cause)
{
    struct crash crash = {.thread.layout = layout};
    zx_handle_t thread = 0;
    zx_exception_get_process(exception, &crash.thread.process);
    zx_exception_get_thread(exception, &thread);
    get_object_info(thread, ZX_INFO_THREAD_EXCEPTION_REPORT_V1, &crash.report, sizeof crash.report);
    zx_thread_read_state(thread, ZX_THREAD_STATE_GENERAL_REGS, &crash.thread.registers,
                         sizeof crash.thread.registers);
    describe(&crash, print_backtrace(&crash.thread), cause);
    close_handle(&thread);
    close_handle(&crash.thread.process);
}
