#include "interface/exception.h"
#include <stdbool.h>

const char *exception_name(const struct zx_exception_report *report)
{
#ifdef __x86_64__
    bool executes = report->error_code & 16, writes = report->error_code & 2;
    if (report->type == ZX_EXCP_GENERAL && (report->vector == 0 || report->vector == 13))
        return report->vector ? "protection fault" : "division by zero";
#else
    bool executes = (report->syndrome >> ARM64_CLASS_SHIFT & 62) == ARM64_FETCH_ABORT;
    bool writes = report->syndrome & 64;
#endif
    switch (report->type) {
    case ZX_EXCP_FATAL_PAGE_FAULT:
        return executes ? "page fault on execute"
               : writes ? "page fault on write"
                        : "page fault on read";
    case ZX_EXCP_UNDEFINED_INSTRUCTION:
        return "invalid instruction";
    case ZX_EXCP_SW_BREAKPOINT:
        return "breakpoint";
    case ZX_EXCP_UNALIGNED_ACCESS:
        return "unaligned access";
    default:
        return "exception";
    }
}
