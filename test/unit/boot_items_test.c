/* The UARTs that a ZBI can name. QEMU has few of them. */
#include "boot/zbi.h"
#include "qemu/kernel/boot/boot_items.h"
#include "test/unit/check.h"

Test(boot_items, each_uart_has_its_kind_and_address)
{
    static const struct {
        char id[5];
        enum uart_kind kind;
        uint64_t base;
    } uarts[] = {
        {"8250", UART_16550_PORTS, 0x3000},
        {"825B", UART_16550_BYTES, 0x1ff803000},
        {"825M", UART_16550_WORDS, 0x1ff803000},
        {"U8WD", UART_16550_WORDS, 0x1ff803000},
        {"UAXP", UART_16550_WORDS, 0x1ff803000},
        {"MT8U", UART_16550_WORDS, 0x11005000},
        {"PL0U", UART_PL011, 0x1ff803000},
        {"AMLU", UART_AMLOGIC, 0x1ff803000},
        {"IMXU", UART_IMX, 0x1ff803000},
        {"GENI", UART_GENI, 0x1ff803000},
        {"MSMU", UART_MSM, 0x1ff803000},
        {"UYXE", UART_SAMSUNG, 0x1ff803000},
        {"GIC3", UART_NONE, 0},
    };
    for (size_t i = 0; i < COUNT_OF(uarts); i++) {
        struct {
            uint32_t container[8];
            char type[4];
            uint32_t length;
            char id[4];
            uint32_t unused[3], magic, crc;
            uint64_t config[2];
        } zbi = {.type = "KDRV",
                 .length = 16,
                 .magic = ZBI_ITEM_MAGIC,
                 .config = {0x1ff803000, 0x11005000}};
        memcpy(zbi.id, uarts[i].id, sizeof zbi.id);
        struct boot_devices devices = find_boot_devices(span_of(&zbi, sizeof zbi));
        cr_expect(devices.uart_kind == uarts[i].kind && devices.uart_base == uarts[i].base, "%s",
                  uarts[i].id);
    }
}
