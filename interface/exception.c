#include "interface/exception.h"
#include <stdbool.h>

#ifdef __x86_64__
enum {
    VECTOR_DIVISION = 0,
    VECTOR_PROTECTION = 13,
    ERROR_CODE_WRITE = 1 << 1,
    ERROR_CODE_FETCH = 1 << 4,
};
#else
enum {
    CLASS_BITS = 0x3f,
    CLASS_SAME_LEVEL = 1, /* set in an abort's class if the kernel itself caused it */
    SYNDROME_WRITE = 1 << 6,
};
#endif

static const char *page_fault_name(const struct zx_exception_report *report)
{
#ifdef __x86_64__
    bool executes = report->error_code & ERROR_CODE_FETCH;
    bool writes = report->error_code & ERROR_CODE_WRITE;
#else
    uint64_t class = (report->syndrome >> ARM64_CLASS_SHIFT) & CLASS_BITS;
    bool executes = (class & ~(uint64_t)CLASS_SAME_LEVEL) == ARM64_FETCH_ABORT;
    bool writes = report->syndrome & SYNDROME_WRITE;
#endif
    if (executes)
        return "page fault on execute";
    return writes ? "page fault on write" : "page fault on read";
}

const char *exception_name(const struct zx_exception_report *report)
{
#ifdef __x86_64__
    if (report->type == ZX_EXCP_GENERAL && report->vector == VECTOR_DIVISION)
        return "division by zero";
    if (report->type == ZX_EXCP_GENERAL && report->vector == VECTOR_PROTECTION)
        return "protection fault";
#endif
    switch (report->type) {
    case ZX_EXCP_FATAL_PAGE_FAULT:
        return page_fault_name(report);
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
