/* Numbers that the CPU defines, and those on which start.S and the C must agree. */
#ifndef BOOTPKG_QEMU_KERNEL_X64_BITS_H
#define BOOTPKG_QEMU_KERNEL_X64_BITS_H

#define CR0_PROTECTED (1 << 0)
#define CR0_FPU_PRESENT (1 << 4)
#define CR0_FPU_ERRORS (1 << 1 | 1 << 5)
#define CR0_WRITE_PROTECT (1 << 16)
#define CR0_PAGING 0x80000000

#define CR4_PAE (1 << 5)
#define CR4_SSE (1 << 9 | 1 << 10) /* with its exceptions */
#define CR4_FIVE_LEVELS_BIT 12
#define CR4_XSAVE (1 << 18)

#define MSR_EFER 0xc0000080
#define MSR_FS_BASE 0xc0000100
#define EFER_LONG_MODE (1 << 8)
#define EFER_NO_EXECUTE (1 << 11)

#define CPUID_FEATURES 1
#define CPUID_CRYSTAL 0x15
#define CPUID_FREQUENCY 0x16
#define CPUID_LAST_EXTENDED 0x80000000
#define CPUID_MORE_FEATURES 0x80000001
#define HAS_NO_EXECUTE_BIT 20
#define HAS_LONG_MODE_BIT 29

/* An entry of a page table. */
#define ENTRY_PRESENT (1 << 0)
#define ENTRY_WRITE (1 << 1)
#define ENTRY_USER (1 << 2)
#define ENTRY_UNCACHED (1 << 3 | 1 << 4)
#define ENTRY_LARGE (1 << 7)
#define ENTRY_ADDRESS 0x000ffffffffff000ull
#define ENTRY_NO_EXECUTE (1ull << 63)

/* Selectors in start.S's `gdt`. */
#define KERNEL_CODE 0x08
#define USER_DATA 0x13
#define USER_CODE 0x1b
#define TASK_STATE 0x20

#define CALL_VECTOR 32
#define TRAP_STUB_SIZE 16

#endif
