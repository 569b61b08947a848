/* A framebuffer as a grid of characters. It is only ever written, since reading one is slow. */
#ifndef BOOTPKG_QEMU_KERNEL_CONSOLE_SCREEN_PIXELS_H
#define BOOTPKG_QEMU_KERNEL_CONSOLE_SCREEN_PIXELS_H

#include "qemu/kernel/console/screen/screen.h"

enum ink {
    INK_WHITE,
    INK_GREEN,
    INK_RED
};

struct cell {
    uint8_t character; /* ASCII; 0 is blank */
    uint8_t ink;
};

struct grid {
    struct framebuffer framebuffer;
    struct bootpkg_span glyphs; /* a byte for each row */
    unsigned glyph_width, glyph_height, scale;
    size_t columns, rows;
};

/* Choose a font and a size to suit the framebuffer. */
struct grid grid_for(const struct framebuffer *framebuffer);

void clear_grid(const struct grid *grid);
void draw_cell(const struct grid *grid, size_t row, size_t column, struct cell cell);

#endif
