/* The manager's flat image, embedded in the kernel. */
    .section .rodata
    .balign 16
    .globl manager_start, manager_end
manager_start:
    .incbin "manager.bin"
manager_end:

    .section .note.GNU-stack, "", %progbits
