/*
 * The harness kernel: one CPU, no interrupts, and physical memory mapped at its own addresses.
 * This is what its rooms stand on. They are console/, zircon/ and boot/, and each may use those
 * before it.
 */
#ifndef BOOTPKG_QEMU_KERNEL_KERNEL_H
#define BOOTPKG_QEMU_KERNEL_KERNEL_H

#include "interface/console.h"
#include "interface/exception.h"
#include "qemu/abi.h"

/* Every mapped page can be read. */
enum {
    PAGE_WRITE = 1,
    PAGE_EXECUTE = 2,
    PAGE_USER = 4,
    PAGE_DEVICE = 8
};

#ifdef __x86_64__
#include "qemu/kernel/x64/arch.h"
#else
#include "qemu/kernel/arm64/arch.h"
#endif

enum {
    MIB = 1 << 20
};

/* From the linker script. */
extern char image_start[], image_code_end[], image_end[];

/* What each architecture supplies, besides its arch.h. */
uint64_t arch_ticks(void);
uint64_t arch_ticks_per_second(void);
uint64_t arch_random(void);
zx_status_t arch_features(uint32_t *features);
void arch_check_cpu(void); /* fails if it lacks something that the kernel needs */
void arch_use_tables(const uint64_t *root);
void arch_sync_code(const void *code, size_t size);
void arch_flush_line(const volatile void *address);
void arch_init_frame(struct frame *frame, uintptr_t entry, uintptr_t stack, uint64_t first,
                     uint64_t second);
void arch_read_registers(const struct frame *frame, struct zx_general_registers *registers);
_Noreturn void arch_resume(const struct frame *frame);
_Noreturn void arch_halt(void);

/* The one call up into a room: zircon/ takes every trap. A system call's report has no type. */
_Noreturn void handle_trap(struct frame *frame, bool from_user,
                           const struct zx_exception_report *report);

/* Print the verdict, and halt. */
PRINTF_LIKE(1) _Noreturn void fail(const char *format, ...);

/* Whole, contiguous, zeroed pages; null if there are none. */
void *allocate(size_t size);
void release(void *memory, size_t size);
extern uint64_t free_pages;

/* The two entries of a top-level table that are in use. */
enum {
    KERNEL_ENTRY,
    USER_ENTRY
};

extern uint64_t kernel_tables[];

/* Pages that are already mapped stay as they are. False if memory runs out. */
bool map_pages(uint64_t *root, uint64_t address, uint64_t physical, uint64_t size, unsigned flags);

/* Map physical memory for the kernel, at its own address. */
void *map_physical(uint64_t base, uint64_t size, unsigned flags);
void map_kernel_image(void);

/* The entry that maps a user page; null if it has no table. */
uint64_t *page_entry(uint64_t *root, uint64_t address);
void release_user_tables(uint64_t *root);

#endif
