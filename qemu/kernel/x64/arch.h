/* Part of kernel.h. */
#ifndef BOOTPKG_QEMU_KERNEL_X64_ARCH_H
#define BOOTPKG_QEMU_KERNEL_X64_ARCH_H

#include "base/span.h"
#include "qemu/kernel/x64/bits.h"

#define ARCH_NAME "x64"
#define FIRST_USABLE_ADDRESS 0x100000 /* what is lower is the firmware's */

/* As start.S pushes it. Vector registers are not kept: a system call is a function call. */
struct frame {
    uint64_t mxcsr, x87_control, rax, rbx, rcx, rdx, rsi, rdi, rbp, r8_to_r15[8];
    uint64_t vector, error_code, pc, cs, flags, sp, ss;
};
#define REGISTER_NAMES                                                                         \
    "mxcsr fcw rax rbx rcx rdx rsi rdi rbp r8 r9 r10 r11 r12 r13 r14 r15 vector error rip cs " \
    "rflags rsp"
#define FRAME_CALL(frame) (frame)->rdi
#define FRAME_ARGUMENTS(frame) (frame)->rsi
#define FRAME_RESULT(frame) (frame)->rax

/* 0 on a CPU without it, so that the kernel gets far enough to say so. */
extern uint64_t entry_no_execute;

static inline uint64_t table_entry(uint64_t table)
{
    return table | ENTRY_PRESENT | ENTRY_WRITE | ENTRY_USER;
}

static inline uint64_t leaf_entry(uint64_t physical, unsigned flags, bool is_large)
{
    return physical | ENTRY_PRESENT | (flags & PAGE_WRITE ? ENTRY_WRITE : 0) |
           (flags & PAGE_USER ? ENTRY_USER : 0) | (flags & PAGE_DEVICE ? ENTRY_UNCACHED : 0) |
           (is_large ? ENTRY_LARGE : 0) | (flags & PAGE_EXECUTE ? 0 : entry_no_execute);
}

static inline bool entry_is_table(uint64_t entry)
{
    return !(entry & ENTRY_LARGE);
}

static inline bool entry_is_writable(uint64_t entry)
{
    return entry & ENTRY_WRITE;
}

static inline void publish_tables(void)
{
    __asm__ volatile("" ::: "memory");
}

static inline uint8_t port_read(uint16_t port)
{
    uint8_t value;
    __asm__ volatile("inb %1, %0" : "=a"(value) : "d"(port));
    return value;
}

static inline void port_write(uint16_t port, uint8_t value)
{
    __asm__ volatile("outb %0, %1" : : "a"(value), "d"(port));
}

/* Called by start.S. */
void init_cpu(void);
_Noreturn void x64_trap(struct frame *frame);

#endif
