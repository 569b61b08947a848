/* From a boot loader to C, and the ways in and out of user mode. */
#include "qemu/kernel/boot/item/item.h"

#define MULTIBOOT_MAGIC 0x1badb002
#define MULTIBOOT_FLAGS 0x10007 /* aligned modules, a memory map, a screen, and the addresses below */

/* Where Multiboot puts a symbol. Other loaders put the kernel anywhere. */
#define LOADED(symbol) (symbol - header + LOAD_ADDRESS)

#define COM1 0x3f8
#define CR4_FIVE_LEVELS 12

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
    test $4095, %eax
    jnz give_up
    mov %cr4, %rax
    lea has_five_levels(%rip), %rsi
    bt $CR4_FIVE_LEVELS, %rax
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
    mov $0x80010033, %eax   /* paging, write protection in the kernel too, caches and the FPU */
    mov %rax, %cr0
    mov $0x620, %eax        /* PAE, and SSE with its exceptions */
    mov %rax, %cr4

    lea header - LOAD_ADDRESS(%rip), %rdx /* every relocation is RELATIVE */
    lea relocations_start(%rip), %rsi
    lea relocations_end(%rip), %rcx
1:  mov (%rsi), %rdi
    mov 16(%rsi), %rax
    add %rdx, %rax
    mov %rax, (%rdi, %rdx)
    add $24, %rsi
    cmp %rcx, %rsi
    jb 1b

    lgdt gdt_pointer(%rip)
    lea 2f(%rip), %rax
    push $0x08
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
    mov $0x80000000, %eax
    cpuid
    cmp $0x80000001, %eax
    jb give_up
    mov $0x80000001, %eax
    cpuid
    bt $29, %edx
    jnc give_up

    mov $LOADED(image_file_end), %edi
    mov $LOADED(image_end), %ecx
    sub %edi, %ecx
    shr $2, %ecx
    xor %eax, %eax
    rep stosl

    /* Map the first 4 GiB in large pages, until C has read what the loader left there. */
    mov $LOADED(first_tables), %ebx
    lea 0x1003(%ebx), %eax
    mov %eax, (%ebx)
    .irp gib, 0, 1, 2, 3
    add $0x1000, %eax
    mov %eax, 0x1000 + 8 * \gib(%ebx)
    .endr
    xor %ecx, %ecx
1:  mov %ecx, %eax
    shl $21, %eax
    or $0x83, %eax
    mov %eax, 0x2000(%ebx, %ecx, 8)
    inc %ecx
    cmp $2048, %ecx
    jne 1b
    mov %ebx, %cr3

    mov $0x20, %eax         /* PAE */
    mov %eax, %cr4
    mov $0xc0000080, %ecx
    rdmsr
    or $0x100, %eax         /* long mode */
    wrmsr
    mov $0x80000011, %eax   /* paging */
    mov %eax, %cr0
    mov $LOADED(first_gdt_pointer), %eax
    lgdt (%eax)
    ljmp $0x08, $LOADED(2f)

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
    send 3, $0x80           /* 115200 baud, 8 bits */
    send 0, $1
    send 1, $0
    send 3, $3
1:  mov $COM1 + 5, %dx
2:  in %dx, %al
    test $0x20, %al
    jz 2b
    lodsb
    send 0, %al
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

    /* One 16-byte stub for each exception, and one for system calls. */
    .text
    .balign 16
    .globl trap_stubs
trap_stubs:
    .set vector, 0
    .rept 33
    .balign 16
    .if !((0x60227d00 >> vector) & 1) /* the CPU pushes no error code */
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
gdt: /* null, kernel code, user data, user code, and two words for the task state */
    .quad 0, 0x00af9b000000ffff, 0x00cff3000000ffff, 0x00affb000000ffff, 0, 0
gdt_pointer:
    .word gdt_pointer - gdt - 1
    .quad gdt

    .bss
    .balign 4096
first_tables:
    .skip 6 * 4096
    .skip 65536
    .globl stack_top
stack_top:

    .section .note.GNU-stack, "", @progbits
