/* Part of kernel.h. */
#ifndef BOOTPKG_QEMU_KERNEL_ARM64_ARCH_H
#define BOOTPKG_QEMU_KERNEL_ARM64_ARCH_H

#include "base/span.h"

#define ARCH_NAME "arm64"
#define FIRST_USABLE_ADDRESS PAGE_BYTES /* or a null pointer would work */

/* As start.S stores it. A system call is a function call, so of the vector registers only q8 to q15
 * are kept. */
struct frame {
    uint64_t x[31], sp, pc, status, syndrome, fault_address, q8_to_q15[16], fp_control,
        thread_pointer;
};
#define REGISTER_NAMES                                                                           \
    "x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x17 x18 x19 x20 x21 x22 x23 x24 " \
    "x25 x26 x27 x28 x29 x30 sp_el0 pc spsr esr far"
#define FRAME_CALL(frame) (frame)->x[0]
#define FRAME_ARGUMENTS(frame) (frame)->x[1]
#define FRAME_RESULT(frame) (frame)->x[0]

#define ENTRY_ADDRESS 0x0000fffffffff000ull
#define ENTRY_NO_KERNEL_EXECUTE (1ull << 53)
#define ENTRY_NO_USER_EXECUTE (1ull << 54)
enum {
    ENTRY_KIND = 3,
    ENTRY_BLOCK = 1,
    ENTRY_TABLE_OR_PAGE = 3,
    ENTRY_DEVICE = 1 << 2,
    ENTRY_USER = 1 << 6 | 1 << 11,
    ENTRY_READ_ONLY = 1 << 7,
    ENTRY_SHARED_AND_ACCESSED = 7 << 8,
};

static inline uint64_t table_entry(uint64_t table)
{
    return table | ENTRY_TABLE_OR_PAGE;
}

static inline uint64_t leaf_entry(uint64_t physical, unsigned flags, bool is_large)
{
    uint64_t entry = physical | (is_large ? ENTRY_BLOCK : ENTRY_TABLE_OR_PAGE) |
                     ENTRY_SHARED_AND_ACCESSED | ENTRY_NO_KERNEL_EXECUTE | ENTRY_NO_USER_EXECUTE;
    if (flags & PAGE_EXECUTE)
        entry ^= flags & PAGE_USER ? ENTRY_NO_USER_EXECUTE : ENTRY_NO_KERNEL_EXECUTE;
    return entry | (flags & PAGE_WRITE ? 0 : ENTRY_READ_ONLY) |
           (flags & PAGE_USER ? ENTRY_USER : 0) | (flags & PAGE_DEVICE ? ENTRY_DEVICE : 0);
}

static inline bool entry_is_table(uint64_t entry)
{
    return (entry & ENTRY_KIND) == ENTRY_TABLE_OR_PAGE;
}

static inline bool entry_is_writable(uint64_t entry)
{
    return !(entry & ENTRY_READ_ONLY);
}

/* Make writes to page tables visible to the table walker. */
static inline void publish_tables(void)
{
    __asm__ volatile("dsb ishst; isb" ::: "memory");
}

void enable_mmu(void);
void add_entropy(struct bootpkg_span bytes);

/* Called by start.S. */
_Noreturn void arm64_trap(struct frame *frame);

#endif
