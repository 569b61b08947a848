#include "qemu/kernel/arm64/bits.h"
#include "qemu/kernel/kernel.h"

#define READ(name)                                        \
    __extension__({                                       \
        uint64_t value;                                   \
        __asm__ volatile("mrs %0, " #name : "=r"(value)); \
        value;                                            \
    })
#define READ_FIELD(name, field) (READ(name) >> (field) & ((1 << ID_FIELD_BITS) - 1))
#define WRITE(name, value) \
    __asm__ volatile("msr " #name ", %0" : : "r"((uint64_t)(value)) : "memory")

enum {
    CLASS_MASK = 63,
    CLASS_SAME_LEVEL = 1, /* in the class of an abort */
    CLASS_UNKNOWN = 0,
    CLASS_CALL = 0x15,
    CLASS_BREAKPOINT = 0x3c
};

void flush_image(void);

static uint64_t entropy;

void enable_mmu(void)
{
    const uint64_t translation = TCR_48_BIT_ADDRESSES | TCR_CACHED_SHARED_WALKS | TCR_NO_UPPER_HALF;
    const uint64_t control = SCTLR_ALL_OFF | SCTLR_MMU | SCTLR_CACHES | SCTLR_STACK_CHECKS |
                             SCTLR_USER_MAY_ZERO_LINES | SCTLR_WRITE_DENIES_EXECUTE;
    uint64_t range =
        min_size(READ_FIELD(id_aa64mmfr0_el1, MMFR0_PHYSICAL_RANGE), PHYSICAL_RANGE_48_BITS);
    flush_image(); /* what we wrote went to memory, so lines in the cache are stale */
    WRITE(mair_el1, MAIR_NORMAL_THEN_DEVICE);
    WRITE(tcr_el1, translation | range << TCR_PHYSICAL_RANGE_SHIFT);
    arch_use_tables(kernel_tables);
    __asm__ volatile("ic iallu; dsb nsh; isb" ::: "memory");
    WRITE(sctlr_el1, control);
    __asm__ volatile("isb" ::: "memory");
}

void arch_check_cpu(void)
{
    if (READ_FIELD(id_aa64pfr0_el1, PFR0_FLOATING_POINT) == PFR0_ABSENT ||
        READ_FIELD(id_aa64pfr0_el1, PFR0_SIMD) == PFR0_ABSENT)
        fail("the CPU has no floating point or no Advanced SIMD");
    if (!READ(cntfrq_el0))
        print("kernel: the firmware did not set CNTFRQ_EL0, so every time and speed below is a "
              "guess, at 24 MHz");
}

static uint32_t exception_type(uint64_t syndrome)
{
    switch (syndrome >> ARM64_CLASS_SHIFT & CLASS_MASK) {
    case ARM64_FETCH_ABORT:
    case ARM64_FETCH_ABORT | CLASS_SAME_LEVEL:
    case ARM64_DATA_ABORT:
    case ARM64_DATA_ABORT | CLASS_SAME_LEVEL:
        return ZX_EXCP_FATAL_PAGE_FAULT;
    case CLASS_CALL:
        return 0;
    case CLASS_UNKNOWN:
        return ZX_EXCP_UNDEFINED_INSTRUCTION;
    case CLASS_BREAKPOINT:
        return ZX_EXCP_SW_BREAKPOINT;
    default:
        return ZX_EXCP_GENERAL;
    }
}

void arm64_trap(struct frame *frame)
{
    struct zx_exception_report report = {.size = sizeof report,
                                         .type = exception_type(frame->syndrome),
                                         .syndrome = frame->syndrome};
    if (report.type == ZX_EXCP_FATAL_PAGE_FAULT)
        report.address = frame->fault_address;
    handle_trap(frame, (frame->status & SPSR_MODE) == SPSR_EL0, &report);
}

void arch_init_frame(struct frame *frame, uintptr_t entry, uintptr_t stack, uint64_t first,
                     uint64_t second)
{
    *frame = (struct frame){
        .x = {first, second}, .sp = stack, .pc = entry, .status = SPSR_MASKED | SPSR_EL0};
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
    size_t line = sizeof(uint32_t) << READ_FIELD(ctr_el0, CTR_DATA_LINE);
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
    *features = ZX_ARM64_FEATURE_ISA_ASIMD;
    if (READ_FIELD(id_aa64isar0_el1, ISAR0_SHA2))
        *features |= ZX_ARM64_FEATURE_ISA_SHA256;
    if (READ_FIELD(id_aa64isar0_el1, ISAR0_CRC32))
        *features |= ZX_ARM64_FEATURE_ISA_CRC32;
    return ZX_OK;
}

void arch_halt(void)
{
    for (;;)
        __asm__ volatile("wfi");
}
