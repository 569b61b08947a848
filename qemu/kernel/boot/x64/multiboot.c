/* What a Multiboot loader tells us: memory, the command line, and the ZBI as the first module. */
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/console/console.h"
#include "qemu/kernel/console/screen/screen.h"

enum {
    LOADER_MAGIC = 0x2badb002,
    HAS_CMDLINE = 1 << 2,
    HAS_MODULES = 1 << 3,
    HAS_MEMORY_MAP = 1 << 6
};

struct multiboot_info {
    uint32_t flags, unused1[3], cmdline, module_count, modules, unused2[4], map_size, map;
};

static const void *at(uint32_t address)
{
    return (const void *)(uintptr_t)address;
}

static void read_memory_map(struct bootpkg_span map)
{
    for (struct bootpkg_span entry; span_take(&map, load32(map, 0) + 4ull, &entry);)
        (load32(entry, 20) == 1 ? add_ram : forbid_memory)(load64(entry, 4), load64(entry, 12));
}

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

static bool read_multiboot_screen(const void *multiboot_info, struct framebuffer *framebuffer)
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

void multiboot_main(uint32_t magic, uint32_t info_address)
{
    const struct multiboot_info *info = at(info_address);
    uint32_t flags = magic == LOADER_MAGIC ? info->flags : 0;
    struct bootpkg_span cmdline = bootpkg_text(flags & HAS_CMDLINE ? at(info->cmdline) : "");
    struct framebuffer screen;
    bool has_screen = flags && read_multiboot_screen(info, &screen);
    struct bootpkg_span map =
        flags & HAS_MEMORY_MAP ? span_of(at(info->map), info->map_size) : NO_SPAN;
    uint32_t module[2] = {0}; /* its start and end */
    if (flags & HAS_MODULES && info->module_count)
        memcpy(module, at(info->modules), sizeof module);
    map_kernel_image();
    map_physical((uintptr_t)cmdline.data, cmdline.size, 0);
    reserve_memory((uintptr_t)cmdline.data, cmdline.size);
    map_physical((uintptr_t)map.data, map.size, PAGE_WRITE); /* it becomes free memory */
    arch_use_tables(kernel_tables);
    if (has_screen)
        start_screen(&screen);
    start_pc_console(cmdline);
    if (magic != LOADER_MAGIC)
        fail("the boot loader does not follow Multiboot 1: its magic number is 0x%x", magic);
    if (!map.size)
        fail("the boot loader passed no Multiboot memory map");
    read_memory_map(map);
    kernel_main(claim_zbi(module[0], module[1]), cmdline);
}
