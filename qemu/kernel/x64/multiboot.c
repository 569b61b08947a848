/* What a Multiboot loader tells us: memory, the command line, and the ZBI as the first module. */
#include "qemu/kernel/console.h"
#include "qemu/kernel/kernel.h"
#include "qemu/kernel/x64/multiboot_screen.h"

enum {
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
        if (load32(entry, 20) == 1)
            add_ram(load64(entry, 4), load64(entry, 12));
    reserve_memory(0, 1 << 20); /* the firmware's */
}

void multiboot_main(uint32_t magic, uint32_t info_address)
{
    const struct multiboot_info *info = at(info_address);
    uint32_t flags = magic == 0x2badb002 ? info->flags : 0;
    struct bootpkg_span cmdline = bootpkg_text(flags & HAS_CMDLINE ? at(info->cmdline) : ""),
                        zbi = NO_SPAN;
    init_cpu();
    struct framebuffer screen;
    bool has_screen = flags && read_multiboot_screen(info, &screen);
    struct bootpkg_span map =
        flags & HAS_MEMORY_MAP ? span_of(at(info->map), info->map_size) : NO_SPAN;
    if (flags & HAS_MODULES && info->module_count) {
        const uint32_t *module = at(info->modules);
        zbi = span_of(at(module[0]), module[1] - module[0]);
    }
    map_kernel_image();
    map_physical((uintptr_t)cmdline.data, cmdline.size, 0);
    reserve_memory((uintptr_t)cmdline.data, cmdline.size);
    map_physical((uintptr_t)map.data, map.size, PAGE_WRITE); /* it becomes free memory */
    arch_use_tables(kernel_tables);
    if (has_screen)
        start_screen(&screen);
    start_pc_console(cmdline);
    if (!map.size)
        fail("the boot loader passed no Multiboot memory map");
    read_memory_map(map);
    kernel_main(zbi, cmdline);
}
