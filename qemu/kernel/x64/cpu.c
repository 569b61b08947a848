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
enum {
    HAS_NO_EXECUTE = 1 << 20,
    EFER_NO_EXECUTE = 1 << 11
};
#define MSR_EFER 0xc0000080
#define MSR_FS_BASE 0xc0000100

extern uint64_t gdt[];
extern char trap_stubs[], stack_top[];

static uint32_t leaf1_ecx, leaf1_edx;
uint64_t entry_no_execute;

static void init_traps(void)
{
    static uint32_t task_state[26];
    static uint64_t gates[CALL_VECTOR + 1][2];
    uint64_t base = (uintptr_t)task_state;
    task_state[1] = (uint32_t)(uintptr_t)stack_top;
    task_state[2] = (uint32_t)((uintptr_t)stack_top >> 32);
    task_state[25] = sizeof task_state << 16; /* no I/O ports for user mode */
    gdt[TASK_STATE / 8] =
        (sizeof task_state - 1) | (base & 0xffffff) << 16 | 0x89ull << 40 | base >> 24 << 56;
    gdt[TASK_STATE / 8 + 1] = base >> 32;
    for (size_t vector = 0; vector <= CALL_VECTOR; vector++) {
        uint64_t stub = (uintptr_t)trap_stubs + 16 * vector,
                 type = vector == CALL_VECTOR ? 0xee : 0x8e;
        gates[vector][0] = (stub & 0xffff) | KERNEL_CODE << 16 | type << 40 | stub >> 16 << 48;
        gates[vector][1] = stub >> 32;
    }
    struct __attribute__((packed)) {
        uint16_t limit;
        void *base;
    } pointer = {sizeof gates - 1, gates};
    __asm__ volatile("lidt %0; ltr %w1" : : "m"(pointer), "r"(TASK_STATE) : "memory");
}

static void write_msr(uint32_t number, uint64_t value)
{
    __asm__ volatile("wrmsr" : : "c"(number), "a"(value), "d"(value >> 32));
}

static void init_no_execute(void)
{
    uint32_t unused, features = 0, efer;
    __get_cpuid(0x80000001, &unused, &unused, &unused, &features);
    if (!(features & HAS_NO_EXECUTE))
        return;
    __asm__ volatile("rdmsr" : "=a"(efer), "=d"(unused) : "c"(MSR_EFER));
    write_msr(MSR_EFER, efer | EFER_NO_EXECUTE);
    entry_no_execute = 1ull << 63;
}

void init_cpu(void)
{
    static uint64_t thread_block[8]; /* libzstd reads its stack guard at %fs:0x28 */
    uint32_t unused;
    uint64_t control;
    init_traps();
    init_no_execute();
    write_msr(MSR_FS_BASE, (uintptr_t)thread_block);
    __asm__ volatile("fninit");
    __get_cpuid(1, &unused, &unused, &leaf1_ecx, &leaf1_edx);
    if (leaf1_ecx & bit_XSAVE) {
        /* Turn on x87, SSE and AVX state, and like Zircon, leave AVX-512's off. */
        __asm__ volatile("mov %%cr4, %0; bts $18, %0; mov %0, %%cr4" : "=r"(control));
        __asm__ volatile("xsetbv" : : "c"(0), "a"(leaf1_ecx & bit_AVX ? 7 : 3), "d"(0));
    }
}

void arch_check_cpu(void)
{
    static const struct {
        uint8_t bit;
        char name[8];
    } needed[] = {{0, "x87"},   {4, "TSC"},  {15, "CMOV"}, {19, "CLFLUSH"},
                  {24, "FXSR"}, {25, "SSE"}, {26, "SSE2"}};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (!(leaf1_edx >> needed[i].bit & 1))
            fail("the CPU has no %s", needed[i].name);
    if (!entry_no_execute)
        fail("the CPU has no NX (no-execute pages): turn on Execute Disable in the firmware");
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

void arch_flush_line(const volatile void *address)
{
    __asm__ volatile("mfence; clflush (%0); mfence" : : "r"(address) : "memory");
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
