/* What Zircon tells of a thread that has crashed, on this architecture. */
#ifndef BOOTPKG_INTERFACE_EXCEPTION_H
#define BOOTPKG_INTERFACE_EXCEPTION_H

#include <stdint.h>

enum {
    ZX_EXCP_GENERAL = 0x008,
    ZX_EXCP_FATAL_PAGE_FAULT = 0x108,
    ZX_EXCP_UNDEFINED_INSTRUCTION = 0x208,
    ZX_EXCP_SW_BREAKPOINT = 0x308,
    ZX_EXCP_UNALIGNED_ACCESS = 0x508,
};

#ifdef __x86_64__

struct zx_exception_report {
    uint32_t size, type;
    uint64_t vector, error_code, address;
};

struct zx_general_registers {
    uint64_t rax, rbx, rcx, rdx, rsi, rdi, frame_pointer, sp, r8_to_r15[8], pc, flags, fs, gs;
};

#else

enum {
    ARM64_CLASS_SHIFT = 26, /* in a syndrome */
    ARM64_FETCH_ABORT = 0x20,
    ARM64_DATA_ABORT = 0x24,
};

struct zx_exception_report {
    uint32_t size, type;
    uint64_t syndrome, address, padding;
};

struct zx_general_registers {
    uint64_t x0_to_x28[29], frame_pointer, return_address, sp, pc, status, thread_pointer;
};

#endif

/* Such as "page fault on write". */
const char *exception_name(const struct zx_exception_report *report);

#endif
