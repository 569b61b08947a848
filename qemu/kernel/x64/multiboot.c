/* What a Multiboot loader tells us: memory, the command line, and the ZBI as the first module. */
#include "base/cmdline.h"
#include "qemu/kernel/kernel.h"
#include "qemu/kernel/uart/uart.h"

enum {
    HAS_CMDLINE = 1 << 2,
    HAS_MODULES = 1 << 3,
    HAS_MEMORY_MAP = 1 << 6,
    COM1 = 0x3f8
};

struct multiboot_info {
    uint32_t flags, unused1[3], cmdline, module_count, modules, unused2[4], map_size, map;
};

static const void *at(uint32_t address)
{
    return (const void *)(uintptr_t)address;
}

/* COM1 at 115200 baud, or what bootpkg.console=io:0xPORT or mmio32:0xADDRESS names, as it is set
 * up. */
static void init_console(struct bootpkg_span cmdline)
{
    static const uint8_t settings[][2] = {{1, 0}, {3, 0x80}, {0, 1}, {1, 0},
                                          {3, 3}, {2, 1},    {4, 3}};
    struct bootpkg_span choice = cmdline_value(cmdline, TEXT("bootpkg.console=")), digits = choice;
    bool is_mapped = span_skip(&digits, TEXT("mmio32:0x")),
         is_valid = is_mapped || span_skip(&digits, TEXT("io:0x"));
    uint64_t base = 0;
    for (size_t i = 0; i < digits.size; i++) {
        is_valid &= hex_value(digits.data[i]) >= 0;
        base = base * 16 + (uint64_t)hex_value(digits.data[i]);
    }
    console_uart = (struct uart){&ns16550_uart, COM1, 0, 0};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        uart_write(&console_uart, settings[i][0], settings[i][1]);
    if (choice.data && !(is_valid && base))
        fail("bootpkg.console= must be io:0xPORT or mmio32:0xADDRESS");
    if (is_mapped)
        console_uart = (struct uart){
            &ns16550_uart, (uintptr_t)map_physical(base, 32, PAGE_WRITE | PAGE_DEVICE), 2, 4};
    else if (choice.data)
        console_uart.base = base;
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
    init_console(cmdline);
    if (!(flags & HAS_MEMORY_MAP))
        fail("the boot loader passed no Multiboot memory map");
    read_memory_map(span_of(at(info->map), info->map_size));
    if (flags & HAS_MODULES && info->module_count) {
        const uint32_t *module = at(info->modules);
        zbi = span_of(at(module[0]), module[1] - module[0]);
    }
    map_kernel_image();
    map_physical((uintptr_t)cmdline.data, cmdline.size, 0);
    reserve_memory((uintptr_t)cmdline.data, cmdline.size);
    arch_use_tables(kernel_tables);
    kernel_main(zbi, cmdline);
}
