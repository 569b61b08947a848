#include "qemu/kernel/kernel.h"
#include "qemu/kernel/x64/bits.h"
#include <cpuid.h>

/* The type bytes of descriptors. */
enum {
    IDLE_TASK_STATE = 0x89,
    KERNEL_GATE = 0x8e,
    USER_GATE = 0xee
};

enum {
    INVALID_OPCODE = 6,
    PAGE_FAULT = 14
};

enum {
    XCR0_X87_AND_SSE = 3,
    XCR0_AVX = 1 << 2,
    MXCSR_AT_RESET = 0x1f80,
    X87_CONTROL_AT_RESET = 0x37f,
    FLAGS_ALWAYS_SET = 1 << 1
};

struct __attribute__((packed)) task_state {
    uint32_t reserved;
    uint64_t kernel_stack, unused[11];
    uint16_t padding, port_map_offset;
};

struct __attribute__((packed, may_alias)) task_descriptor {
    uint16_t limit, base_0_to_15;
    uint8_t base_16_to_23, type, flags, base_24_to_31;
    uint32_t base_32_to_63, reserved;
};

_Static_assert(sizeof(struct task_state) == 104, "as the CPU reads it");

struct gate {
    uint16_t address_0_to_15, segment;
    uint8_t stack, type;
    uint16_t address_16_to_31;
    uint32_t address_32_to_63, reserved;
};

extern uint64_t gdt[];
extern char trap_stubs[], stack_top[];

static uint32_t leaf1_ecx, leaf1_edx;
uint64_t entry_no_execute;

static void init_traps(void)
{
    static struct task_state task_state;
    static struct gate gates[CALL_VECTOR + 1];
    uint64_t base = (uintptr_t)&task_state;
    task_state.kernel_stack = (uintptr_t)stack_top;
    task_state.port_map_offset = sizeof task_state; /* no I/O ports for user mode */
    *(struct task_descriptor *)&gdt[TASK_STATE / sizeof *gdt] =
        (struct task_descriptor){.limit = sizeof task_state - 1,
                                 .type = IDLE_TASK_STATE,
                                 .base_0_to_15 = (uint16_t)base,
                                 .base_16_to_23 = (uint8_t)(base >> 16),
                                 .base_24_to_31 = (uint8_t)(base >> 24),
                                 .base_32_to_63 = (uint32_t)(base >> 32)};
    for (size_t vector = 0; vector <= CALL_VECTOR; vector++) {
        uint64_t stub = (uintptr_t)trap_stubs + TRAP_STUB_SIZE * vector;
        gates[vector] = (struct gate){.segment = KERNEL_CODE,
                                      .type = vector == CALL_VECTOR ? USER_GATE : KERNEL_GATE,
                                      .address_0_to_15 = (uint16_t)stub,
                                      .address_16_to_31 = (uint16_t)(stub >> 16),
                                      .address_32_to_63 = (uint32_t)(stub >> 32)};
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
    __get_cpuid(CPUID_MORE_FEATURES, &unused, &unused, &unused, &features);
    if (!(features & 1 << HAS_NO_EXECUTE_BIT))
        return;
    __asm__ volatile("rdmsr" : "=a"(efer), "=d"(unused) : "c"(MSR_EFER));
    write_msr(MSR_EFER, efer | EFER_NO_EXECUTE);
    entry_no_execute = ENTRY_NO_EXECUTE;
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
    __get_cpuid(CPUID_FEATURES, &unused, &unused, &leaf1_ecx, &leaf1_edx);
    if (leaf1_ecx & bit_XSAVE) {
        /* Turn on x87, SSE and AVX state, and like Zircon, leave AVX-512's off. */
        __asm__ volatile("mov %%cr4, %0; or %1, %0; mov %0, %%cr4"
                         : "=&r"(control)
                         : "i"(CR4_XSAVE));
        uint32_t states = XCR0_X87_AND_SSE | (leaf1_ecx & bit_AVX ? XCR0_AVX : 0);
        __asm__ volatile("xsetbv" : : "c"(0), "a"(states), "d"(0));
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

void x64_trap(struct frame *frame)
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
    *frame = (struct frame){.mxcsr = MXCSR_AT_RESET,
                            .x87_control = X87_CONTROL_AT_RESET,
                            .rdi = first,
                            .rsi = second,
                            .pc = entry,
                            .cs = USER_CODE,
                            .flags = FLAGS_ALWAYS_SET,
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
