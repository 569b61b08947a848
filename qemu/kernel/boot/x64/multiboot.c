/* What a Multiboot loader tells us: memory, the command line, and the ZBI as the first module. */
#include "qemu/kernel/boot/x64/multiboot_screen.h"
#include "qemu/kernel/console/console.h"
#include "qemu/kernel/kernel.h"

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
