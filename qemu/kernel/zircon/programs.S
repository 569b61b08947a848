/* The ELF files that the kernel carries: the first process, and the vDSO. */
    .macro embed name, file
    .balign 16
    .globl \name\()_start, \name\()_end
\name\()_start:
    .incbin "\file"
\name\()_end:
    .endm

    .section .rodata
    embed manager, manager.bin
    embed vdso, libzircon.so

    .section .note.GNU-stack, "", %progbits
