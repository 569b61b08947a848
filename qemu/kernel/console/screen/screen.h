/* The console's text, on a framebuffer that the boot loader has set up. */
#ifndef BOOTPKG_QEMU_KERNEL_CONSOLE_SCREEN_SCREEN_H
#define BOOTPKG_QEMU_KERNEL_CONSOLE_SCREEN_SCREEN_H

#include "base/span.h"

struct framebuffer {
    uint64_t address;
    uint32_t width, height; /* in pixels */
    uint32_t stride;        /* in bytes */
    uint32_t pixel_bytes;   /* 1 to 4 */
    /* Each colour's bits in a little-endian pixel. For shades of grey, all three are the same. */
    uint32_t red, green, blue;
};

/*
 * Map and reserve the framebuffer, and show on it all that was and will be printed. Call this
 * before init_memory(), and as soon as kernel_tables are in use: a failure before it is not shown.
 * A description that cannot be right is reported, and the boot goes on without a screen.
 */
void start_screen(const struct framebuffer *framebuffer);

#endif
