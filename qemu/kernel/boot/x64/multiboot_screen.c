/* The framebuffer that a Multiboot loader describes. */
#include "qemu/kernel/boot/x64/multiboot_screen.h"

enum {
    FLAGS = 0,
    ADDRESS = 88,
    STRIDE = 96,
    WIDTH = 100,
    HEIGHT = 104,
    PIXEL_BITS = 108,
    KIND = 109,
    COLOURS = 110,      /* a position and a size for each */
    GRUB_COLOURS = 112, /* after two bytes of zeros */
    HAS_FRAMEBUFFER = 1 << 12,
    KIND_RGB = 1
};

static uint32_t colour_mask(struct bootpkg_span info, unsigned index)
{
    unsigned at = (load16(info, COLOURS) ? COLOURS : GRUB_COLOURS) + 2 * index;
    unsigned position = load8(info, at), size = load8(info, at + 1);
    if (load8(info, KIND) != KIND_RGB || position + size > 32)
        return 0;
    return (uint32_t)(((1ull << size) - 1) << position);
}

bool read_multiboot_screen(const void *multiboot_info, struct framebuffer *framebuffer)
{
    struct bootpkg_span info = span_of(multiboot_info, GRUB_COLOURS + 6);
    if (!(load32(info, FLAGS) & HAS_FRAMEBUFFER))
        return false;
    *framebuffer = (struct framebuffer){.address = load64(info, ADDRESS),
                                        .width = load32(info, WIDTH),
                                        .height = load32(info, HEIGHT),
                                        .stride = load32(info, STRIDE),
                                        .pixel_bytes = (load8(info, PIXEL_BITS) + 7u) / 8,
                                        .red = colour_mask(info, 0),
                                        .green = colour_mask(info, 1),
                                        .blue = colour_mask(info, 2)};
    return true;
}
