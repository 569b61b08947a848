/* Started at reset. Jumps to `entry` with `argument` in x0. The quirk is to leave the MMU on. */
    .macro turn_on_mmu level
    msr mair_el\level, x1
    msr tcr_el\level, x2
    msr ttbr0_el\level, x3
    isb
    mrs x0, sctlr_el\level
    orr x0, x0, #1
    msr sctlr_el\level, x0
    isb
    b 2f
    .endm

    ldr x0, quirk
    cbz x0, 2f
    mov x1, #0xff
    mov x2, #32
    orr x2, x2, #1 << 23
    adr x3, table
    mrs x0, currentel
    tbnz x0, #3, 1f
    turn_on_mmu 1
1:  turn_on_mmu 2
2:  ldr x0, argument
    ldr x1, entry
    br x1

    .balign 64
table: /* a gibibyte of flash, and one of RAM */
    .quad 0x401, 0x40000401, 0, 0

    /* boot_loader.py appends these three words. */
    .set entry, .
    .set argument, . + 8
    .set quirk, . + 16
