/* The harness kernel: one CPU, no interrupts, and physical memory mapped at its own addresses. */
#ifndef BOOTPKG_QEMU_KERNEL_KERNEL_H
#define BOOTPKG_QEMU_KERNEL_KERNEL_H

#include "interface/console.h"
#include "interface/exception.h"
#include "qemu/abi.h"

#ifdef __x86_64__
#include "qemu/kernel/x64/arch.h"
#else
#include "qemu/kernel/arm64/arch.h"
#endif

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

/* Zircon's boot protocol, once kernel_tables are in use. The bytes may be a copy of those passed.
 */
_Noreturn void zbi_main(uint8_t *bytes, size_t size, uint64_t passed_at);

/* Each architecture's resort when the items name no console, or no RAM. The item may be empty. */
void start_default_serial(struct bootpkg_span tree_item, struct bootpkg_span cmdline);
void read_default_memory(struct bootpkg_span tree_item);

/* Called by each way in once it has a console, and has described memory and claimed the ZBI. */
_Noreturn void kernel_main(struct bootpkg_span zbi, struct bootpkg_span cmdline);

/* Called for every trap. The report of a system call has no type. */
_Noreturn void handle_trap(const struct frame *frame, bool from_user,
                           const struct zx_exception_report *report);

/* Print the verdict, and halt. */
PRINTF_LIKE(1) _Noreturn void fail(const char *format, ...);

/* Describe all memory first; init_memory() then takes what is RAM and is not reserved. */
void add_ram(uint64_t base, uint64_t size);
void reserve_memory(uint64_t base, uint64_t size);
void init_memory(void);

/* Reserve memory where the boot loader should have put nothing, either. */
void forbid_memory(uint64_t base, uint64_t size);

/*
 * Reserve what the boot loader passed in a register, or the ZBI that it loaded for Multiboot or a
 * device tree. Each must lie in RAM, clear of the kernel and of the other.
 */
void claim_passed(const char *name, uint64_t base, uint64_t size);
struct bootpkg_span claim_zbi(uint64_t start, uint64_t end);

/* Fails if memory was being probed, since that explains a fault. */
void explain_absent_memory(void);

/* Whole, contiguous, zeroed pages; null if there are none. */
void *allocate(size_t size);
void release(void *memory, size_t size);
extern uint64_t free_pages;

extern uint64_t kernel_tables[];

/* Pages that are already mapped stay as they are. False if memory runs out. */
bool map_pages(uint64_t *root, uint64_t address, uint64_t physical, uint64_t size, unsigned flags);

/* Map physical memory for the kernel, at its own address. */
void *map_physical(uint64_t base, uint64_t size, unsigned flags);
void map_kernel_image(void);

/* The entry that maps a user page; null if it has no table. */
uint64_t *page_entry(uint64_t *root, uint64_t address);
void release_user_tables(uint64_t *root);

struct vmo;

/* Report the ZBI's items, unpack its first BOOTFS, and make the ZBI that the manager gets. */
void load_zbi(struct bootpkg_span bytes, struct bootpkg_span loader_cmdline, struct vmo **zbi_vmo,
              struct vmo **bootfs_vmo);

static inline uint64_t milliseconds_since(uint64_t ticks)
{
    return (arch_ticks() - ticks) * 1000 / arch_ticks_per_second();
}

#endif
