/* The harness kernel, as a flat image. The link sets LOAD_ADDRESS, and start.S relocates from there. */
ENTRY(_start)

PHDRS
{
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS
{
    . = LOAD_ADDRESS;
    .text : {
        image_start = .;
        KEEP(*(.entry))
        *(.text .text.*)
    } :code
    .rodata : { *(.rodata .rodata.*) }
    .rela.dyn : ALIGN(8) {
        relocations_start = .;
        *(.rela*) /* with no dot, for uart_drivers */
        relocations_end = .;
    }

    .data : ALIGN(4096) {
        image_code_end = .;
        __start_uart_drivers = .;
        KEEP(*(uart_drivers))
        __stop_uart_drivers = .;
        *(.data .data.* .got .got.*)
        . = ALIGN(16);
        image_file_end = .;
    } :data
    .bss : {
        *(.bss .bss.* COMMON)
        . = ALIGN(4096);
        image_end = .;
    }
    image_size = ABSOLUTE(image_end - image_start);
    image_file_size = ABSOLUTE(image_file_end - image_start);
    image_bss_size = ABSOLUTE(image_end - image_file_end);

    /DISCARD/ : { *(.eh_frame* .note* .comment .interp .dyn* .gnu.hash .hash) }
}
