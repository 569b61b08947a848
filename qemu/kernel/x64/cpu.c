#include "qemu/kernel/kernel.h"
#include <cpuid.h>

enum {
    KERNEL_CODE = 0x08,
    USER_DATA = 0x13,
    USER_CODE = 0x1b,
    TASK_STATE = 0x20
};
enum {
    CALL_VECTOR = 32,
    INVALID_OPCODE = 6,
    PAGE_FAULT = 14
};

extern uint64_t gdt[];
extern char trap_stubs[], stack_top[];

static uint32_t leaf1_ecx;

static void init_traps(void)
{
    static uint32_t task_state[26];
    static uint64_t gates[CALL_VECTOR + 1][2];
    /* The kernel lies below 4 GiB, so the upper halves of addresses stay zero. */
    uint64_t base = (uintptr_t)task_state;
    task_state[1] = (uint32_t)(uintptr_t)stack_top;
    task_state[25] = sizeof task_state << 16; /* no I/O ports for user mode */
    gdt[TASK_STATE / 8] =
        (sizeof task_state - 1) | (base & 0xffffff) << 16 | 0x89ull << 40 | base >> 24 << 56;
    for (size_t vector = 0; vector <= CALL_VECTOR; vector++) {
        uint64_t stub = (uintptr_t)trap_stubs + 16 * vector,
                 type = vector == CALL_VECTOR ? 0xee : 0x8e;
        gates[vector][0] = (stub & 0xffff) | KERNEL_CODE << 16 | type << 40 | stub >> 16 << 48;
    }
    struct __attribute__((packed)) {
        uint16_t limit;
        void *base;
    } pointer = {sizeof gates - 1, gates};
    __asm__ volatile("lidt %0; ltr %w1" : : "m"(pointer), "r"(TASK_STATE) : "memory");
}

void init_cpu(void)
{
    static uint64_t thread_block[8]; /* libzstd reads its stack guard at %fs:0x28 */
    uint32_t unused;
    uint64_t control;
    init_traps();
    __asm__ volatile("fninit; wrmsr" : : "c"(0xc0000100), "a"(thread_block), "d"(0));
    __get_cpuid(1, &unused, &unused, &leaf1_ecx, &unused);
    if (leaf1_ecx & bit_XSAVE) {
        /* Turn on x87, SSE and AVX state, and like Zircon, leave AVX-512's off. */
        __asm__ volatile("mov %%cr4, %0; bts $18, %0; mov %0, %%cr4" : "=r"(control));
        __asm__ volatile("xsetbv" : : "c"(0), "a"(leaf1_ecx & bit_AVX ? 7 : 3), "d"(0));
    }
}

void x64_trap(const struct frame *frame)
{
    struct zx_exception_report report = {sizeof report, ZX_EXCP_GENERAL, frame->vector,
                                         frame->error_code, 0};
    if (frame->vector == CALL_VECTOR)
        report.type = 0;
    if (frame->vector == INVALID_OPCODE)
        report.type = ZX_EXCP_UNDEFINED_INSTRUCTION;
    if (frame->vector == PAGE_FAULT) {
        report.type = ZX_EXCP_FATAL_PAGE_FAULT;
        __asm__ volatile("mov %%cr2, %0" : "=r"(report.address));
    }
    handle_trap(frame, frame->cs == USER_CODE, &report);
}

void arch_init_frame(struct frame *frame, uintptr_t entry, uintptr_t stack, uint64_t first,
                     uint64_t second)
{
    *frame = (struct frame){.mxcsr = 0x1f80,
                            .x87_control = 0x37f,
                            .rdi = first,
                            .rsi = second,
                            .pc = entry,
                            .cs = USER_CODE,
                            .flags = 2,
                            .sp = stack,
                            .ss = USER_DATA};
}

void arch_read_registers(const struct frame *frame, struct zx_general_registers *registers)
{
    *registers = (struct zx_general_registers){
        frame->rax, frame->rbx, frame->rcx, frame->rdx,      frame->rsi,
        frame->rdi, frame->rbp, frame->sp,  .pc = frame->pc, .flags = frame->flags};
    memcpy(registers->r8_to_r15, frame->r8_to_r15, sizeof frame->r8_to_r15);
}

void arch_use_tables(const uint64_t *root)
{
    __asm__ volatile("mov %0, %%cr3" : : "r"(root) : "memory");
}

void arch_sync_code(const void *code, size_t size)
{
    (void)code, (void)size; /* x64's caches are coherent */
}

uint64_t arch_ticks(void)
{
    return __builtin_ia32_rdtsc();
}

/* Count ticks while channel 2 of the PIT runs down 10 ms. 0 if the PIT is switched off. */
static uint64_t measure_with_pit(void)
{
    port_write(0x61, (port_read(0x61) & 0xfc) | 1);
    port_write(0x43, 0xb0);
    port_write(0x42, 11932 & 0xff);
    port_write(0x42, 11932 >> 8);
    uint64_t start = arch_ticks();
    for (unsigned tries = 0; tries < 10000000; tries++)
        if (port_read(0x61) & 0x20)
            return tries ? (arch_ticks() - start) * 100 : 0;
    return 0;
}

uint64_t arch_ticks_per_second(void)
{
    static uint64_t rate;
    uint32_t denominator = 0, numerator = 0, crystal = 0, megahertz = 0, unused;
    if (rate)
        return rate;
    __get_cpuid(0x15, &denominator, &numerator, &crystal, &unused);
    __get_cpuid(0x16, &megahertz, &unused, &unused, &unused);
    rate = denominator ? (uint64_t)crystal * numerator / denominator : 0;
    rate = rate ? rate : megahertz ? megahertz * 1000000ull : measure_with_pit();
    if (!rate)
        print("kernel: the counter's rate is unknown, so times assume 1 GHz");
    return rate = rate ? rate : 1000000000;
}

uint64_t arch_random(void)
{
    uint64_t value = 0;
    if (leaf1_ecx & bit_RDRND)
        __asm__ volatile("rdrand %0" : "=r"(value) : : "cc");
    return value ^ arch_ticks();
}

zx_status_t arch_features(uint32_t *features)
{
    *features = 0;
    return ZX_ERR_NOT_SUPPORTED;
}

void arch_halt(void)
{
    for (;;)
        __asm__ volatile("hlt");
}
