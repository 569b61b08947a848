/* Lines on a grid of characters: wrapping, scrolling, and the verdict's colour. */
#include "qemu/kernel/console/console.h"
#include "qemu/kernel/console/screen/pixels.h"
#include "qemu/kernel/kernel.h"
#include "qemu/kernel/layout.h"

enum {
    MAX_COLUMNS = 320,
    MAX_ROWS = 128,
    MAX_PIXELS = 16384 /* along a side */
};

static struct grid grid; /* has no rows until there is a screen */
static struct cell cells[MAX_ROWS][MAX_COLUMNS];
static size_t cursor_row, cursor_column, line_row; /* the last is where the present line began */

static void set_cell(size_t row, size_t column, struct cell cell)
{
    struct cell *shown = &cells[row][column];
    if (shown->character != cell.character || shown->ink != cell.ink)
        draw_cell(&grid, row, column, *shown = cell);
}

/* By many rows at once, since redrawing is slow; but the present line's start always stays. */
static void scroll(void)
{
    size_t count = min_size(grid.rows / 4 + 1, line_row);
    for (size_t row = 0; count && row < grid.rows; row++)
        for (size_t column = 0; column < grid.columns; column++)
            set_cell(row, column,
                     row + count < grid.rows ? cells[row + count][column] : (struct cell){0});
    cursor_row -= count;
    line_row -= count;
}

static void add_character(uint8_t character)
{
    if (cursor_column == grid.columns) {
        cursor_column = 0;
        cursor_row++;
    }
    if (cursor_row == grid.rows)
        scroll();
    if (cursor_row < grid.rows)
        set_cell(cursor_row, cursor_column++, (struct cell){character, INK_WHITE});
}

static bool line_starts_with(struct bootpkg_span text)
{
    for (size_t i = 0; i < text.size; i++)
        if (cells[line_row][i].character != text.data[i])
            return false;
    return true;
}

static void end_line(void)
{
    if (line_row == grid.rows)
        scroll();
    uint8_t ink = INK_WHITE;
    if (line_starts_with(TEXT("bootpkg: PASS")))
        ink = INK_GREEN;
    if (line_starts_with(TEXT("bootpkg: FAIL")))
        ink = INK_RED;
    cursor_row = min_size(cursor_row + 1, grid.rows);
    cursor_column = 0;
    for (; line_row < cursor_row; line_row++)
        for (size_t column = 0; column < grid.columns && cells[line_row][column].character;
             column++)
            set_cell(line_row, column, (struct cell){cells[line_row][column].character, ink});
}

static void add_byte(uint8_t byte)
{
    if (byte == '\n') {
        end_line();
        return;
    }
    char text[8];
    size_t size = bootpkg_escape(text, sizeof text, byte == '\t' ? TEXT(" ") : span_of(&byte, 1));
    for (size_t i = 0; i < size; i++)
        add_character((uint8_t)text[i]);
}

static void add_text(struct bootpkg_span text)
{
    for (size_t i = 0; i < text.size; i++)
        add_byte(text.data[i]);
}

/* Nothing is drawn before the next line, by when there is a serial port to report a fault on. */
void screen_put(struct bootpkg_span text)
{
    static bool is_clear, is_busy; /* the second is still set if drawing caused an exception */
    if (!grid.rows)
        return;
    if (is_busy) {
        grid.rows = 0;
        fail("the framebuffer at 0x%lx causes a CPU exception", grid.framebuffer.address);
    }
    is_busy = true;
    if (!is_clear) {
        clear_grid(&grid);
        add_text(first_lines());
        is_clear = true;
    }
    add_text(text);
    is_busy = false;
}

/* Null if it can be used. */
static const char *fault_of(const struct framebuffer *screen, uint64_t size)
{
    if (screen->pixel_bytes < 1 || screen->pixel_bytes > 4 || !screen->red || !screen->green ||
        !screen->blue)
        return "its pixels are of no kind that this kernel knows";
    if (screen->width < 8 || screen->height < 8 || screen->width > MAX_PIXELS ||
        screen->height > MAX_PIXELS)
        return "no screen has that size";
    if (screen->stride < screen->width * screen->pixel_bytes || screen->stride > 4 * MAX_PIXELS)
        return "its stride does not suit its width";
    if (!screen->address || screen->address > USER_BASE - size)
        return "this kernel cannot map that address";
    if (screen->address < (uintptr_t)image_end && screen->address + size > (uintptr_t)image_start)
        return "it overlaps the kernel";
    return NULL;
}

void start_screen(const struct framebuffer *framebuffer)
{
    uint64_t size = (uint64_t)framebuffer->stride * framebuffer->height;
    const char *fault = fault_of(framebuffer, size);
    print("kernel: screen of %u by %u at 0x%lx%s%s", framebuffer->width, framebuffer->height,
          framebuffer->address, fault ? " is not used: " : "", fault ? fault : "");
    if (fault || grid.rows)
        return;
    map_physical(framebuffer->address, size, PAGE_WRITE | PAGE_DEVICE);
    reserve_memory(framebuffer->address, size);
    grid = grid_for(framebuffer);
    grid.columns = min_size(grid.columns, MAX_COLUMNS);
    grid.rows = min_size(grid.rows, MAX_ROWS);
}
