/* The manager, as a flat image that starts with a `struct manager_header`. */
ENTRY(manager_main)

PHDRS
{
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

USER_BASE = 0x8000000000;

SECTIONS
{
    . = USER_BASE;
    .text : {
        QUAD(ABSOLUTE(manager_main) - USER_BASE)
        QUAD(ADDR(.data) - USER_BASE)
        QUAD(ADDR(.bss) + SIZEOF(.bss) - USER_BASE)
        *(.text .text.*)
    } :code
    .rodata : { *(.rodata .rodata.* .data.rel.ro .data.rel.ro.* .got .got.*) }

    .data : ALIGN(4096) { *(.data .data.*) QUAD(0) } :data
    .bss : { *(.bss .bss.* COMMON) }

    /DISCARD/ : { *(.eh_frame* .note* .comment) }
}
