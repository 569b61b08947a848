#include "qemu/kernel/kernel.h"

#define READ(name)                                        \
    __extension__({                                       \
        uint64_t value;                                   \
        __asm__ volatile("mrs %0, " #name : "=r"(value)); \
        value;                                            \
    })
#define WRITE(name, value) \
    __asm__ volatile("msr " #name ", %0" : : "r"((uint64_t)(value)) : "memory")

enum {
    CLASS_UNKNOWN = 0,
    CLASS_CALL = 0x15,
    CLASS_BREAKPOINT = 0x3c
};

void flush_image(void);

static uint64_t entropy;

void enable_mmu(void)
{
    /* 48-bit addresses through TTBR0 alone, 4 KiB pages, and cached, shared table walks. */
    const uint64_t translation = 16 | 0x3500 | 1 << 23 | 2ull << 30;
    /* MMU, caches, stack checks, no page both writable and executable, and DC ZVA at EL0. */
    const uint64_t control = 0x30d00800 | 0x101d | 1 << 19 | 1 << 14;
    flush_image();           /* what we wrote went to memory, so lines in the cache are stale */
    WRITE(mair_el1, 0x00ff); /* attribute 0 is normal memory, and 1 is a device */
    WRITE(tcr_el1, translation | min_size(READ(id_aa64mmfr0_el1) & 15, 5) << 32);
    arch_use_tables(kernel_tables);
    __asm__ volatile("ic iallu; dsb nsh; isb" ::: "memory");
    WRITE(sctlr_el1, control);
    __asm__ volatile("isb" ::: "memory");
}

void arch_check_cpu(void)
{
    uint64_t features = READ(id_aa64pfr0_el1);
    if ((features >> 16 & 15) == 15 || (features >> 20 & 15) == 15)
        fail("the CPU has no floating point or no Advanced SIMD");
    if (!READ(cntfrq_el0))
        print("kernel: the firmware did not set CNTFRQ_EL0, so times assume 24 MHz");
}

void arm64_trap(const struct frame *frame)
{
    uint64_t class = frame->syndrome >> ARM64_CLASS_SHIFT & 63, abort = class & ~1ull;
    bool is_abort = abort == ARM64_FETCH_ABORT || abort == ARM64_DATA_ABORT;
    uint32_t type = is_abort                    ? ZX_EXCP_FATAL_PAGE_FAULT
                    : class == CLASS_CALL       ? 0
                    : class == CLASS_UNKNOWN    ? ZX_EXCP_UNDEFINED_INSTRUCTION
                    : class == CLASS_BREAKPOINT ? ZX_EXCP_SW_BREAKPOINT
                                                : ZX_EXCP_GENERAL;
    struct zx_exception_report report = {sizeof report, type, frame->syndrome,
                                         is_abort ? frame->fault_address : 0, 0};
    handle_trap(frame, (frame->status & 15) == 0, &report);
}

void arch_init_frame(struct frame *frame, uintptr_t entry, uintptr_t stack, uint64_t first,
                     uint64_t second)
{
    *frame = (struct frame){.x = {first, second}, .sp = stack, .pc = entry, .status = 0x3c0};
}

/* The frame starts with all but the last of them, in the same order. */
void arch_read_registers(const struct frame *frame, struct zx_general_registers *registers)
{
    memcpy(registers, frame, offsetof(struct zx_general_registers, thread_pointer));
    registers->thread_pointer = frame->thread_pointer;
}

/* There are no address space ids, so every switch empties the TLB. */
void arch_use_tables(const uint64_t *root)
{
    __asm__ volatile("dsb ish; msr ttbr0_el1, %0; isb; tlbi vmalle1; dsb ish; isb"
                     :
                     : "r"(root)
                     : "memory");
}

void arch_sync_code(const void *code, size_t size)
{
    size_t line = 4u << (READ(ctr_el0) >> 16 & 15);
    for (size_t offset = 0; offset < size; offset += line)
        __asm__ volatile("dc cvau, %0" : : "r"((const char *)code + offset) : "memory");
    __asm__ volatile("dsb ish; ic iallu; dsb ish; isb" ::: "memory");
}

void arch_flush_line(const volatile void *address)
{
    __asm__ volatile("dc civac, %0; dsb sy" : : "r"(address) : "memory");
}

uint64_t arch_ticks(void)
{
    __asm__ volatile("isb");
    return READ(cntvct_el0);
}

uint64_t arch_ticks_per_second(void)
{
    uint64_t rate = READ(cntfrq_el0);
    return rate ? rate : 24000000; /* the commonest */
}

void add_entropy(struct bootpkg_span bytes)
{
    for (size_t offset = 0; offset < bytes.size; offset += 8)
        entropy ^= load64(bytes, offset);
}

uint64_t arch_random(void)
{
    entropy = (entropy ^ entropy >> 29 ^ arch_ticks()) * 0x9e3779b97f4a7c15;
    return entropy;
}

zx_status_t arch_features(uint32_t *features)
{
    *features = ZX_ARM64_FEATURE_ISA_ASIMD |
                (READ(id_aa64isar0_el1) >> 12 & 15 ? ZX_ARM64_FEATURE_ISA_SHA256 : 0) |
                (READ(id_aa64isar0_el1) >> 16 & 15 ? ZX_ARM64_FEATURE_ISA_CRC32 : 0);
    return ZX_OK;
}

void arch_halt(void)
{
    for (;;)
        __asm__ volatile("wfi");
}
