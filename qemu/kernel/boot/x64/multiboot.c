/* What a Multiboot loader tells us: memory, the command line, and the ZBI as the first module. */
#include "base/cmdline.h"
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/console/console.h"
#include "qemu/kernel/console/screen/screen.h"

enum {
    LOADER_MAGIC = 0x2badb002,
    HAS_CMDLINE = 1 << 2,
    HAS_MODULES = 1 << 3,
    HAS_MEMORY_MAP = 1 << 6,
    HAS_LOADER_NAME = 1 << 9,
    HAS_FRAMEBUFFER = 1 << 12,
    KIND_RGB = 1
};

/* An entry of the memory map, which starts with the size of its rest. */
enum {
    MAP_REST_SIZE_AT = 0,
    MAP_BASE_AT = 4,
    MAP_SIZE_AT = 12,
    MAP_TYPE_AT = 20,
    MAP_RAM = 1
};

struct __attribute__((packed)) multiboot_info {
    uint32_t flags, unused1[3], cmdline, module_count, modules, unused2[4], map_size, map,
        unused3[3], loader_name, unused4[5];
    uint64_t screen_address;
    uint32_t stride, width, height;
    uint8_t pixel_bits, screen_kind;
    struct colour {
        uint8_t position, size;
    } colours[4]; /* red, green and blue; GRUB puts zeros before them */
};

struct module {
    uint32_t start, end;
};

static const void *at(uint32_t address)
{
    return (const void *)(uintptr_t)address;
}

static void read_memory_map(struct bootpkg_span map)
{
    struct bootpkg_span entry;
    while (span_take(&map, sizeof(uint32_t) + load32(map, MAP_REST_SIZE_AT), &entry)) {
        uint64_t base = load64(entry, MAP_BASE_AT), size = load64(entry, MAP_SIZE_AT);
        if (load32(entry, MAP_TYPE_AT) == MAP_RAM)
            add_ram(base, size);
        else
            forbid_memory(base, size);
    }
}

static uint32_t colour_mask(const struct multiboot_info *info, struct colour colour)
{
    if (info->screen_kind != KIND_RGB || colour.position + colour.size > 32)
        return 0;
    return (uint32_t)(((1ull << colour.size) - 1) << colour.position);
}

static struct framebuffer read_screen(const struct multiboot_info *info)
{
    const struct colour *colours = info->colours;
    if (!colours->position && !colours->size)
        colours++;
    return (struct framebuffer){.address = info->screen_address,
                                .width = info->width,
                                .height = info->height,
                                .stride = info->stride,
                                .pixel_bytes = (info->pixel_bits + 7u) / 8,
                                .red = colour_mask(info, colours[0]),
                                .green = colour_mask(info, colours[1]),
                                .blue = colour_mask(info, colours[2])};
}

/* QEMU and some other loaders put the kernel's file name first. GRUB 2 does not. */
static struct bootpkg_span read_cmdline(const struct multiboot_info *info)
{
    struct bootpkg_span whole = bootpkg_text(at(info->cmdline)), rest = whole, first;
    cmdline_next(&rest, &first);
    bool is_qemu = info->flags & HAS_LOADER_NAME &&
                   span_equal(bootpkg_text(at(info->loader_name)), TEXT("qemu"));
    bool is_our_name =
        span_starts_with(first, TEXT("bootpkg.bin")) && bootpkg_span_find(first, '=') == first.size;
    return is_qemu || is_our_name ? rest : whole;
}

void multiboot_main(uint32_t magic, uint32_t info_address)
{
    const struct multiboot_info *info = at(info_address);
    uint32_t flags = magic == LOADER_MAGIC ? info->flags : 0;
    struct bootpkg_span cmdline = flags & HAS_CMDLINE ? read_cmdline(info) : TEXT("");
    struct framebuffer screen =
        flags & HAS_FRAMEBUFFER ? read_screen(info) : (struct framebuffer){0};
    struct bootpkg_span map =
        flags & HAS_MEMORY_MAP ? span_of(at(info->map), info->map_size) : NO_SPAN;
    struct module module = {0};
    if (flags & HAS_MODULES && info->module_count)
        memcpy(&module, at(info->modules), sizeof module);
    map_kernel_image();
    map_physical((uintptr_t)cmdline.data, cmdline.size, 0);
    reserve_memory((uintptr_t)cmdline.data, cmdline.size);
    map_physical((uintptr_t)map.data, map.size, PAGE_WRITE); /* it becomes free memory */
    arch_use_tables(kernel_tables);
    if (flags & HAS_FRAMEBUFFER)
        start_screen(&screen);
    start_pc_console(cmdline);
    if (magic != LOADER_MAGIC)
        fail("the boot loader does not follow Multiboot 1: its magic number is 0x%x", magic);
    if (!map.size)
        fail("the boot loader passed no Multiboot memory map");
    read_memory_map(map);
    kernel_main(claim_zbi(module.start, module.end), cmdline);
}
