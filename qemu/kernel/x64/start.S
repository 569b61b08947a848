/* From a boot loader to C, and the ways in and out of user mode. */
#include "qemu/kernel/boot/item/item.h"
#include "qemu/kernel/x64/bits.h"

#define MULTIBOOT_MAGIC 0x1badb002
#define MULTIBOOT_FLAGS 0x10007 /* aligned modules, a memory map, a screen, and the addresses below */

/* Where Multiboot puts a symbol. Other loaders put the kernel anywhere. */
#define LOADED(symbol) (symbol - header + LOAD_ADDRESS)

#define COM1 0x3f8
#define UART_DATA 0
#define UART_DIVISOR_LOW 0
#define UART_DIVISOR_HIGH 1
#define UART_LINE_CONTROL 3
#define UART_LINE_STATUS 5
#define SHOW_DIVISOR 0x80
#define EIGHT_BITS 3
#define TRANSMIT_EMPTY 0x20

#define PAGE_BYTES 4096
#define LARGE_PAGE_SHIFT 21
#define STACK_SIZE 65536
#define RELOCATION_ADDEND 16
#define RELOCATION_SIZE 24
#define VECTORS_WITH_ERROR_CODE 0x60227d00 /* a bit for each */

#define KERNEL_CODE_DESCRIPTOR 0x00af9b000000ffff
#define USER_DATA_DESCRIPTOR 0x00cff3000000ffff
#define USER_CODE_DESCRIPTOR 0x00affb000000ffff

    .section .entry, "ax"
header:
    .long MULTIBOOT_MAGIC, MULTIBOOT_FLAGS, -(MULTIBOOT_MAGIC + MULTIBOOT_FLAGS)
    .long LOADED(header), LOADED(header), LOADED(image_file_end), LOADED(image_end), LOADED(_start)
    .long 0, 0, 0, 32       /* graphics of any size, and if there is a choice, 32 bits a pixel */

    /* Zircon's protocol: 64-bit mode, the loader's page tables, no stack, and the ZBI in %rsi. */
    .org ZBI_ENTRY_OFFSET
    cli
    cld
    mov %rsi, %r12
    lea header(%rip), %rax
    lea is_misaligned(%rip), %rsi
    test $PAGE_BYTES - 1, %eax
    jnz give_up
    mov %cr4, %rax
    lea has_five_levels(%rip), %rsi
    bt $CR4_FIVE_LEVELS_BIT, %rax
    jc give_up
    lea image_file_end(%rip), %rdi
    lea image_end(%rip), %rcx
    sub %rdi, %rcx
    shr $3, %rcx
    xor %eax, %eax
    rep stosq
    lea x64_zbi_main(%rip), %rbx

    /* Calls %rbx with %r12 and %r13. */
call_main:
    lea stack_top(%rip), %rsp
    mov $(CR0_PROTECTED | CR0_PAGING | CR0_WRITE_PROTECT | CR0_FPU_PRESENT | CR0_FPU_ERRORS), %eax
    mov %rax, %cr0
    mov $(CR4_PAE | CR4_SSE), %eax
    mov %rax, %cr4

    lea header - LOAD_ADDRESS(%rip), %rdx /* every relocation is RELATIVE */
    lea relocations_start(%rip), %rsi
    lea relocations_end(%rip), %rcx
1:  mov (%rsi), %rdi
    mov RELOCATION_ADDEND(%rsi), %rax
    add %rdx, %rax
    mov %rax, (%rdi, %rdx)
    add $RELOCATION_SIZE, %rsi
    cmp %rcx, %rsi
    jb 1b

    lgdt gdt_pointer(%rip)
    lea 2f(%rip), %rax
    push $KERNEL_CODE
    push %rax
    lretq
2:  xor %eax, %eax
    .irp segment, ds, es, ss, fs, gs
    mov %eax, %\segment
    .endr
    call init_cpu
    mov %r12, %rdi
    mov %r13, %rsi
    call *%rbx

    /* Multiboot: 32-bit mode, and no paging. */
    .code32
    .globl _start
_start:
    cli
    cld
    mov %eax, %esp          /* there is no stack yet */
    mov %ebx, %ebp
    mov $LOADED(has_no_long_mode), %esi
    mov $CPUID_LAST_EXTENDED, %eax
    cpuid
    cmp $CPUID_MORE_FEATURES, %eax
    jb give_up
    mov $CPUID_MORE_FEATURES, %eax
    cpuid
    bt $HAS_LONG_MODE_BIT, %edx
    jnc give_up

    mov $LOADED(image_file_end), %edi
    mov $LOADED(image_end), %ecx
    sub %edi, %ecx
    shr $2, %ecx
    xor %eax, %eax
    rep stosl

    /* Map the first 4 GiB in large pages, until C has read what the loader left there. */
    mov $LOADED(first_tables), %ebx
    lea (PAGE_BYTES | ENTRY_PRESENT | ENTRY_WRITE)(%ebx), %eax
    mov %eax, (%ebx)
    .irp gib, 0, 1, 2, 3
    add $PAGE_BYTES, %eax
    mov %eax, PAGE_BYTES + 8 * \gib(%ebx)
    .endr
    xor %ecx, %ecx
1:  mov %ecx, %eax
    shl $LARGE_PAGE_SHIFT, %eax
    or $(ENTRY_PRESENT | ENTRY_WRITE | ENTRY_LARGE), %eax
    mov %eax, 2 * PAGE_BYTES(%ebx, %ecx, 8)
    inc %ecx
    cmp $(1 << (32 - LARGE_PAGE_SHIFT)), %ecx
    jne 1b
    mov %ebx, %cr3

    mov $CR4_PAE, %eax
    mov %eax, %cr4
    mov $MSR_EFER, %ecx
    rdmsr
    or $EFER_LONG_MODE, %eax
    wrmsr
    mov $(CR0_PROTECTED | CR0_PAGING | CR0_FPU_PRESENT), %eax
    mov %eax, %cr0
    mov $LOADED(first_gdt_pointer), %eax
    lgdt (%eax)
    ljmp $KERNEL_CODE, $LOADED(2f)

    .code64
2:  mov %esp, %r12d
    mov %ebp, %r13d
    lea multiboot_main(%rip), %rbx
    jmp call_main

    /* Where C cannot run: send the text at %rsi to COM1. The code means the same in both modes. */
    .macro send register, value
    mov $COM1 + \register, %dx
    mov \value, %al
    out %al, %dx
    .endm
give_up:
    send UART_LINE_CONTROL, $SHOW_DIVISOR
    send UART_DIVISOR_LOW, $1 /* 115200 baud */
    send UART_DIVISOR_HIGH, $0
    send UART_LINE_CONTROL, $EIGHT_BITS
1:  mov $COM1 + UART_LINE_STATUS, %dx
2:  in %dx, %al
    test $TRANSMIT_EMPTY, %al
    jz 2b
    lodsb
    send UART_DATA, %al
    cmp $'\n', %al
    jne 1b
3:  hlt
    jmp 3b

has_no_long_mode:
    .ascii "bootpkg: FAIL the CPU has no long mode (x86-64)\r\n"
has_five_levels:
    .ascii "bootpkg: FAIL the boot loader left 5-level paging on\r\n"
is_misaligned:
    .ascii "bootpkg: FAIL the boot loader did not align the kernel to 4 KiB\r\n"

first_gdt_pointer:
    .word 15
    .long LOADED(gdt)

    /* One stub for each exception, and one for system calls. */
    .text
    .balign TRAP_STUB_SIZE
    .globl trap_stubs
trap_stubs:
    .set vector, 0
    .rept CALL_VECTOR + 1
    .balign TRAP_STUB_SIZE
    .if !((VECTORS_WITH_ERROR_CODE >> vector) & 1)
    push $0
    .endif
    push $vector
    jmp 3f
    .set vector, vector + 1
    .endr
3:  .irp register, r15, r14, r13, r12, r11, r10, r9, r8, rbp, rdi, rsi, rdx, rcx, rbx, rax
    push %\register
    .endr
    push $0
    fnstcw (%rsp)
    push $0
    stmxcsr (%rsp)
    cld
    mov %rsp, %rdi
    call x64_trap

    .globl arch_resume
arch_resume:
    ldmxcsr (%rdi)
    fninit
    fldcw 8(%rdi)
    lea 16(%rdi), %rsp
    .irp register, rax, rbx, rcx, rdx, rsi, rdi, rbp, r8, r9, r10, r11, r12, r13, r14, r15
    pop %\register
    .endr
    add $16, %rsp
    iretq

    .data
    .balign 8
    .globl gdt
gdt: /* the last two words are for the task state */
    .quad 0, KERNEL_CODE_DESCRIPTOR, USER_DATA_DESCRIPTOR, USER_CODE_DESCRIPTOR, 0, 0
gdt_pointer:
    .word gdt_pointer - gdt - 1
    .quad gdt

    .bss
    .balign PAGE_BYTES
first_tables:
    .skip 6 * PAGE_BYTES
    .skip STACK_SIZE
    .globl stack_top
stack_top:

    .section .note.GNU-stack, "", @progbits
