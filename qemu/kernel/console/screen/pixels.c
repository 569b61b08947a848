#include "qemu/kernel/console/screen/pixels.h"

enum {
    PSF1_MAGIC = 0x0436,
    PSF1_HEADER_SIZE = 4,
    PSF2_HEADER_SIZE = 32,
    LEFTMOST_BIT = 0x80
};

extern const uint8_t usual_font_start[], usual_font_end[], small_font_start[], small_font_end[];

static struct bootpkg_span glyphs_in(const uint8_t *start, const uint8_t *end)
{
    struct bootpkg_span font = span_of(start, (uintptr_t)end - (uintptr_t)start);
    return span_after(font, load16(font, 0) == PSF1_MAGIC ? PSF1_HEADER_SIZE : PSF2_HEADER_SIZE);
}

struct grid grid_for(const struct framebuffer *framebuffer)
{
    struct grid grid = {.framebuffer = *framebuffer,
                        .glyphs = glyphs_in(usual_font_start, usual_font_end),
                        .glyph_width = 8,
                        .glyph_height = 16,
                        .scale = 1};
    if (framebuffer->width < 640 || framebuffer->height < 400) {
        grid.glyphs = glyphs_in(small_font_start, small_font_end);
        grid.glyph_width = 5;
        grid.glyph_height = 8;
    }
    if (framebuffer->width >= 1280 && framebuffer->height >= 720)
        grid.scale = (unsigned)min_size(framebuffer->width / 1280, framebuffer->height / 720);
    grid.columns = framebuffer->width / (grid.glyph_width * grid.scale);
    grid.rows = framebuffer->height / (grid.glyph_height * grid.scale);
    return grid;
}

static void draw_pixel(const struct framebuffer *framebuffer, size_t x, size_t y, uint32_t value)
{
    uintptr_t address =
        framebuffer->address + y * framebuffer->stride + x * framebuffer->pixel_bytes;
    if (framebuffer->pixel_bytes == 4 && address % 4 == 0)
        *(volatile uint32_t *)address = value;
    else
        for (size_t i = 0; i < framebuffer->pixel_bytes; i++)
            ((volatile uint8_t *)address)[i] = (uint8_t)(value >> 8 * i);
}

/* Bits that are of no colour are set, in case they mean opacity. */
static uint32_t black(const struct framebuffer *framebuffer)
{
    return ~(framebuffer->red | framebuffer->green | framebuffer->blue);
}

void clear_grid(const struct grid *grid)
{
    for (size_t y = 0; y < grid->framebuffer.height; y++)
        for (size_t x = 0; x < grid->framebuffer.width; x++)
            draw_pixel(&grid->framebuffer, x, y, black(&grid->framebuffer));
}

void draw_cell(const struct grid *grid, size_t row, size_t column, struct cell cell)
{
    const struct framebuffer *framebuffer = &grid->framebuffer;
    const uint32_t inks[] = {
        [INK_WHITE] = ~0u, [INK_GREEN] = framebuffer->green, [INK_RED] = framebuffer->red};
    size_t width = (size_t)grid->glyph_width * grid->scale,
           height = (size_t)grid->glyph_height * grid->scale,
           glyph = (size_t)(cell.character ? cell.character : ' ') * grid->glyph_height;
    for (size_t y = 0; y < height; y++) {
        unsigned bits = load8(grid->glyphs, glyph + y / grid->scale);
        for (size_t x = 0; x < width; x++)
            draw_pixel(framebuffer, column * width + x, row * height + y,
                       black(framebuffer) |
                           (bits << x / grid->scale & LEFTMOST_BIT ? inks[cell.ink] : 0));
    }
}
