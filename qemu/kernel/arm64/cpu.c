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
    CLASS_FETCH_ABORT = 0x20,
    CLASS_DATA_ABORT = 0x24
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

void arm64_trap(const struct frame *frame)
{
    uint64_t class = frame->syndrome >> 26 & 63, abort = class & ~1ull;
    const char *fault = class == CLASS_UNKNOWN ? "invalid instruction" : "exception";
    if (abort == CLASS_FETCH_ABORT)
        fault = "page fault on execute";
    if (abort == CLASS_DATA_ABORT)
        fault = frame->syndrome & 64 ? "page fault on write" : "page fault on read";
    handle_trap(frame, (frame->status & 15) == 0, class == CLASS_CALL ? NULL : fault,
                abort == CLASS_FETCH_ABORT || abort == CLASS_DATA_ABORT ? frame->fault_address : 0);
}

void arch_init_frame(struct frame *frame, uintptr_t entry, uintptr_t stack, uint64_t argument)
{
    *frame = (struct frame){.x = {argument}, .sp = stack, .pc = entry, .status = 0x3c0};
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

uint64_t arch_ticks(void)
{
    __asm__ volatile("isb");
    return READ(cntvct_el0);
}

uint64_t arch_ticks_per_second(void)
{
    uint64_t rate = READ(cntfrq_el0);
    return rate ? rate : 24000000; /* firmware should have set it; this is the commonest */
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
                (READ(id_aa64isar0_el1) >> 12 & 15 ? ZX_ARM64_FEATURE_ISA_SHA256 : 0);
    return ZX_OK;
}

void arch_halt(void)
{
    for (;;)
        __asm__ volatile("wfi");
}
