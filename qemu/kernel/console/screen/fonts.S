/* The header and the ASCII glyphs of two console fonts. */
#define LONGEST_HEADER 32
#define GLYPHS 128

    .macro font name, file, height
    .globl \name\()_start, \name\()_end
\name\()_start:
    .incbin "\file", 0, LONGEST_HEADER + GLYPHS * \height
\name\()_end:
    .endm

    .section .rodata
    font usual_font, spleen-8x16.psfu, 16
    font small_font, spleen-5x8.psfu, 8

    .section .note.GNU-stack, "", %progbits
