/* Started by Multiboot. Enters 64-bit mode, and jumps to `entry` with `argument` in %rsi. */
/* Quirk 1 is a fifth level of tables. Any other is a magic number, to start it as Multiboot does. */
#define AT(label) (label - start + 0x3000000)
#define TABLES 0x3001000

    .code32
start:
    .long 0x1badb002, 0x10000, -0x1badb002 - 0x10000
    .long AT(start), AT(start), 0, TABLES + 0x3000, AT(1f)
1:  mov AT(quirk), %eax
    mov AT(argument), %ebx
    cmp $1, %eax
    jbe 1f
    jmp *AT(entry)
1:  movl $TABLES + 0x1003, TABLES
    movl $TABLES + 0x2003, TABLES + 0x1000
    .irp gib, 0, 1, 2, 3, 4, 5
    movl $((\gib << 30) & 0xffffffff) | 0x83, TABLES + 0x2000 + 8 * \gib
    movl $\gib >> 2, TABLES + 0x2004 + 8 * \gib
    .endr
    mov $TABLES + 0x1000, %eax
    mov $0x20, %ebx
    cmpl $0, AT(quirk)
    je 2f
    mov $TABLES, %eax
    mov $0x1020, %ebx
2:  mov %eax, %cr3
    mov %ebx, %cr4
    mov $0xc0000080, %ecx
    mov $0x100, %eax
    xor %edx, %edx
    wrmsr
    mov $0x80000011, %eax
    mov %eax, %cr0
    lgdt AT(gdt)
    ljmp $8, $AT(3f)

    .code64
3:  xor %esp, %esp
    std
    mov argument(%rip), %rsi
    jmp *entry(%rip)

    .balign 8
gdt:
    .word 15
    .long AT(gdt)
    .word 0
    .quad 0x00af9b000000ffff

    /* boot_loader.py appends these three words. */
    .set entry, .
    .set argument, . + 8
    .set quirk, . + 16
