/* The harness's vDSO has the shape of Zircon's: constants, then code, and nothing writable. */
PHDRS
{
    constants PT_LOAD FILEHDR PHDRS FLAGS(4);
    code PT_LOAD FLAGS(5);
    dynamic PT_DYNAMIC FLAGS(4);
}

SECTIONS
{
    . = SIZEOF_HEADERS;
    .dynamic : { *(.dynamic) } :constants :dynamic
    .gnu.hash : { *(.gnu.hash) } :constants
    .dynsym : { *(.dynsym) }
    .dynstr : { *(.dynstr) }
    .rodata : { *(.rodata .rodata.* .got .got.*) }
    .text : ALIGN(4096) { *(.text .text.*) } :code

    /DISCARD/ : { *(.eh_frame* .note* .comment) }
}
