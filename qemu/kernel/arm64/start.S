/* A Linux-format Image: entered anywhere, at any level, with a device tree or a ZBI in x0. */
#include "qemu/kernel/arm64/bits.h"

/* Offsets in a struct frame, of the first of each pair. */
#define FRAME_X30 (30 * 8)
#define FRAME_PC (32 * 8)
#define FRAME_SYNDROME (34 * 8)
#define FRAME_Q8 (36 * 8)
#define FRAME_FP_CONTROL (52 * 8)
#define FRAME_SIZE (54 * 8)

#define PAGE_BYTES 4096
#define STACK_SIZE 65536
#define IMAGE_FLAGS 0xa /* little-endian, 4 KiB pages, placed anywhere */

    .macro address register, symbol
    adrp \register, \symbol
    add \register, \register, :lo12:\symbol
    .endm

    /* If the loader left the MMU on, the header that it passed may be only in the cache. */
    .macro flush_if_mapped control
    mrs x0, \control
    tbz x0, #SCTLR_MMU_BIT, 9f
    dc civac, x19
    dsb sy
9:
    .endm

    .section .entry, "ax"
    .globl _start
_start:
    b 1f
    .long 0
    .quad 0                     /* text offset */
    .long image_size + PAGE_BYTES, 0 /* with room to align it */
    .quad IMAGE_FLAGS
    .quad 0, 0, 0
    .ascii "ARM\x64"
    .long 0

1:  msr daifset, #DAIF_ALL
    adr x1, _start
    tst x1, #PAGE_BYTES - 1
    b.ne align_image
    mov x19, x0
    bl flush_image              /* or a dirty line could later overwrite what we store now */
    mrs x20, currentel
    lsr x20, x20, #CURRENT_LEVEL_SHIFT
    mov x1, #SCTLR_ALL_OFF & 0xffff
    movk x1, #SCTLR_ALL_OFF >> 16, lsl #16
    mov x2, #SPSR_MASKED | SPSR_EL1
    adr x3, 2f
    cmp x20, #2
    b.eq at_el2
    b.hi at_el3
    flush_if_mapped sctlr_el1
    msr sctlr_el1, x1
    isb
    b 2f

at_el3:
    flush_if_mapped sctlr_el3
    mov x0, #SCR_64_BIT_BELOW   /* EL1 stays secure, so it sees the same memory */
    msr scr_el3, x0
    msr cptr_el3, xzr
    msr sctlr_el1, x1
    msr spsr_el3, x2
    msr elr_el3, x3
    eret

at_el2:
    flush_if_mapped sctlr_el2
    bic x0, x0, #SCTLR_MMU
    msr sctlr_el2, x0
    isb
    mov x0, #HCR_64_BIT_BELOW   /* and nothing traps to EL2 */
    msr hcr_el2, x0
    isb
    mov x0, #CPTR_EL2_NO_TRAPS
    msr cptr_el2, x0
    msr hstr_el2, xzr
    msr vttbr_el2, xzr
    mov x0, #CNTHCTL_COUNTER_FOR_EL1
    msr cnthctl_el2, x0
    msr cntvoff_el2, xzr
    mrs x0, midr_el1
    msr vpidr_el2, x0
    mrs x0, mpidr_el1
    msr vmpidr_el2, x0
    msr sctlr_el1, x1
    msr spsr_el2, x2
    msr elr_el2, x3
    eret

2:  msr spsel, #1
    mov x0, #CPACR_VECTORS_ON
    msr cpacr_el1, x0
    address x0, vectors
    msr vbar_el1, x0
    isb

    address x0, image_start     /* linked at 0, and every relocation is RELATIVE */
    address x1, relocations_start
    address x2, relocations_end
4:  cmp x1, x2
    b.hs 5f
    ldr x3, [x1], #16
    ldr x4, [x1], #8
    add x4, x4, x0
    str x4, [x0, x3]
    b 4b

5:  address x0, first_stack_top
    mov sp, x0
    mov x0, x19
    bl rescue_passed
    address x1, image_file_end
    address x2, image_end
6:  stp xzr, xzr, [x1], #16
    cmp x1, x2
    b.lo 6b
    address x1, stack_top
    mov sp, x1
    mov x1, x19
    mov x2, x20
    bl arm64_main

/* Move the image at x1 up to a page boundary, and start again. The loop runs from beyond both. */
align_image:
    orr x2, x1, #PAGE_BYTES - 1
    add x2, x2, #1
    ldr w3, file_size
    add x4, x2, x3
    adr x5, 1f
    .irp offset, 0, 4, 8, 12, 16, 20, 24, 28, 32, 36
    ldr w6, [x5, #\offset]
    str w6, [x4, #\offset]
    .endr
    mov x5, x4
    b 2f
1:  subs x3, x3, #4
    ldr w6, [x1, x3]
    str w6, [x2, x3]
    b.ne 1b
    mov x5, x2
2:  dsb sy
    ic iallu
    dsb sy
    isb
    br x5
file_size:
    .long image_file_size

/* Clean and invalidate the image's data cache lines, to the point of coherency. */
    .globl flush_image
flush_image:
    address x0, image_start
    address x1, image_end
    mrs x2, ctr_el0
    ubfx x2, x2, #CTR_DATA_LINE, #ID_FIELD_BITS
    mov x3, #4
    lsl x2, x3, x2
    dsb sy
1:  dc civac, x0
    add x0, x0, x2
    cmp x0, x1
    b.lo 1b
    dsb sy
    ret

    .text
    .balign 2048
vectors:
    .rept 16
    .balign 128
    b trap
    .endr

    .macro registers pair, base
    \pair x2, x3, [\base, #2 * 8]
    \pair x4, x5, [\base, #4 * 8]
    \pair x6, x7, [\base, #6 * 8]
    \pair x8, x9, [\base, #8 * 8]
    \pair x10, x11, [\base, #10 * 8]
    \pair x12, x13, [\base, #12 * 8]
    \pair x14, x15, [\base, #14 * 8]
    \pair x16, x17, [\base, #16 * 8]
    \pair x18, x19, [\base, #18 * 8]
    \pair x20, x21, [\base, #20 * 8]
    \pair x22, x23, [\base, #22 * 8]
    \pair x24, x25, [\base, #24 * 8]
    \pair x26, x27, [\base, #26 * 8]
    \pair x28, x29, [\base, #28 * 8]
    \pair q8, q9, [\base, #FRAME_Q8]
    \pair q10, q11, [\base, #FRAME_Q8 + 2 * 16]
    \pair q12, q13, [\base, #FRAME_Q8 + 4 * 16]
    \pair q14, q15, [\base, #FRAME_Q8 + 6 * 16]
    \pair x0, x1, [\base]
    .endm

trap:
    sub sp, sp, #FRAME_SIZE
    registers stp, sp
    mrs x0, sp_el0
    stp x30, x0, [sp, #FRAME_X30]
    mrs x0, elr_el1
    mrs x1, spsr_el1
    stp x0, x1, [sp, #FRAME_PC]
    mrs x0, esr_el1
    mrs x1, far_el1
    stp x0, x1, [sp, #FRAME_SYNDROME]
    mrs x0, fpcr
    mrs x1, tpidr_el0
    stp x0, x1, [sp, #FRAME_FP_CONTROL]
    mov x0, sp
    bl arm64_trap

    .globl arch_resume
arch_resume:
    address x1, stack_top
    mov sp, x1
    ldp x30, x1, [x0, #FRAME_X30]
    msr sp_el0, x1
    ldp x1, x2, [x0, #FRAME_PC]
    msr elr_el1, x1
    msr spsr_el1, x2
    ldp x1, x2, [x0, #FRAME_FP_CONTROL]
    msr fpcr, x1
    msr tpidr_el0, x2
    registers ldp, x0
    eret

    .data
    .balign 16
    .skip 256
first_stack_top:

    .bss
    .balign 16
    .skip STACK_SIZE
stack_top:

    .section .note.GNU-stack, "", %progbits
