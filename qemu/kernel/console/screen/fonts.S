/* The header and the ASCII glyphs of two console fonts. */
    .macro font name, file, height
    .globl \name\()_start, \name\()_end
\name\()_start:
    .incbin "\file", 0, 32 + 128 * \height
\name\()_end:
    .endm

    .section .rodata
    font usual_font, spleen-8x16.psfu, 16
    font small_font, spleen-5x8.psfu, 8

    .section .note.GNU-stack, "", %progbits
