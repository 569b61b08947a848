/* From a Multiboot loader's 32-bit mode to C, and the ways in and out of user mode. */
#define MULTIBOOT_MAGIC 0x1badb002
#define MULTIBOOT_FLAGS 0x10003 /* aligned modules, a memory map, and the addresses below */

    .section .text.start, "ax"
    .code32
header:
    .long MULTIBOOT_MAGIC, MULTIBOOT_FLAGS, -(MULTIBOOT_MAGIC + MULTIBOOT_FLAGS)
    .long header, image_start, image_file_end, image_end, _start

    .globl _start
_start:
    cli
    cld
    mov %eax, %edi
    mov %ebx, %esi

    /* Map the first 4 GiB in large pages, until C has read what the loader left there. */
    movl $first_tables + 0x1003, first_tables
    xor %ecx, %ecx
1:  mov %ecx, %eax
    shl $21, %eax
    or $0x83, %eax
    mov %eax, first_tables + 0x2000(, %ecx, 8)
    inc %ecx
    cmp $2048, %ecx
    jne 1b
    .irp gib, 0, 1, 2, 3
    movl $first_tables + 0x2003 + 0x1000 * \gib, first_tables + 0x1000 + 8 * \gib
    .endr
    mov $first_tables, %eax
    mov %eax, %cr3

    mov $0x620, %eax        /* PAE, and SSE with its exceptions */
    mov %eax, %cr4
    mov $0xc0000080, %ecx
    rdmsr
    or $0x900, %eax         /* long mode, and no-execute pages */
    wrmsr
    mov $0x80010033, %eax   /* paging, write protection in the kernel too, caches and the FPU */
    mov %eax, %cr0
    lgdt gdt_pointer
    ljmp $0x08, $2f

    .code64
2:  xor %eax, %eax
    .irp segment, ds, es, ss, fs, gs
    mov %eax, %\segment
    .endr
    mov $stack_top, %esp
    call multiboot_main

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
