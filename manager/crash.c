#include "manager/crash.h"
#include "manager/exception.h"

void describe_crash(zx_handle_t exception, const struct layout *layout, struct bootpkg_error *cause)
{
    struct zx_exception_report report = {0};
    struct zx_general_registers registers = {0};
    zx_handle_t thread = 0;
    (void)layout;
    zx_exception_get_thread(exception, &thread);
    zx_object_get_info(thread, ZX_INFO_THREAD_EXCEPTION_REPORT_V1, &report, sizeof report, NULL,
                       NULL);
    zx_thread_read_state(thread, ZX_THREAD_STATE_GENERAL_REGS, &registers, sizeof registers);
    close_handle(&thread);
    bootpkg_error_set(cause, "%s at pc 0x%lx, address 0x%lx", exception_name(&report), registers.pc,
                      report.address);
}
