#include "qemu/kernel/boot/boot_items.h"
#include "base/cmdline.h"
#include "boot/zbi.h"

#define TYPE_MEM_CONFIG 0x434d454du
#define TYPE_E820_TABLE 0x30323845u
#define TYPE_EFI_MEMORY_MAP 0x4d494645u
#define TYPE_NVRAM 0x4c4c564eu
#define TYPE_OLD_NVRAM 0x4c4c5643u
#define TYPE_KERNEL_DRIVER 0x5652444bu
#define TYPE_DEBUG_UART 0x54524155u
#define TYPE_FRAMEBUFFER 0x42465753u

enum {
    LONGEST_DAMAGE = 128 << 20
};

/* An entry of MEM_CONFIG or of E820. NVRAM starts as they do. */
enum {
    RANGE_BASE_AT = 0,
    RANGE_SIZE_AT = 8,
    RANGE_TYPE_AT = 16,
    MEM_CONFIG_ENTRY_SIZE = 24,
    E820_ENTRY_SIZE = 20,
    RANGE_RAM = 1,
    RANGE_RESERVED = 3
};

/* An entry of EFI's map. The size of each comes before the first. */
enum {
    EFI_TYPE_AT = 0,
    EFI_BASE_AT = 8,
    EFI_PAGES_AT = 24,
    EFI_MIN_ENTRY_SIZE = 40,
    EFI_LOADER_CODE = 1,
    EFI_BOOT_SERVICES_DATA = 4,
    EFI_FREE_MEMORY = 7
};

enum {
    DEBUG_UART_BASE_AT = 0,
    DEBUG_UART_TYPE_AT = 8,
    DEBUG_UART_PORTS = 1,
    DEBUG_UART_MEMORY = 2
};

enum {
    SCREEN_ADDRESS_AT = 0,
    SCREEN_WIDTH_AT = 8,
    SCREEN_HEIGHT_AT = 12,
    SCREEN_STRIDE_AT = 16, /* in pixels */
    SCREEN_FORMAT_AT = 20,
    FORMAT_BYTES_SHIFT = 16
};

/* False at the end, or at damage. */
static bool next_item(struct bootpkg_span *rest, struct bootpkg_zbi_item *item)
{
    struct bootpkg_zbi walk = {*rest};
    if (load32(*rest, ZBI_MAGIC) != ZBI_ITEM_MAGIC || !bootpkg_zbi_next(&walk, item))
        return false;
    *rest = walk.opaque;
    return true;
}

/* Move on to what looks like the next item; false if there is none within reach. */
static bool skip_damage(struct bootpkg_span *rest)
{
    for (size_t offset = ZBI_ITEM_ALIGNMENT; offset < min_size(rest->size, LONGEST_DAMAGE);
         offset += ZBI_ITEM_ALIGNMENT) {
        if (load32(*rest, offset + ZBI_MAGIC) == ZBI_ITEM_MAGIC) {
            *rest = span_after(*rest, offset);
            return true;
        }
    }
    return false;
}

static void set_uart(struct boot_devices *devices, enum uart_kind kind, uint64_t base)
{
    if (!base)
        return;
    devices->uart_kind = kind;
    devices->uart_base = base;
}

static void read_driver(struct boot_devices *devices, uint32_t id, struct bootpkg_span config)
{
    static const struct {
        uint32_t id;
        uint8_t kind, base_offset;
    } uarts[] = {
        {0x30353238, UART_16550_PORTS, 0}, /* I8250_PIO */
        {0x42353238, UART_16550_BYTES, 0}, /* I8250_MMIO8 */
        {0x4d353238, UART_16550_WORDS, 0}, /* I8250_MMIO32 */
        {0x44573855, UART_16550_WORDS, 0}, /* DW8250 */
        {0x50584155, UART_16550_WORDS, 0}, /* PXA */
        {0x5538544d, UART_16550_WORDS, 8}, /* MT8167 */
        {0x55304c50, UART_PL011, 0},       /* PL011 */
        {0x554c4d41, UART_AMLOGIC, 0},     /* AMLOGIC */
        {0x55584d49, UART_IMX, 0},         /* IMX */
        {0x494e4547, UART_GENI, 0},        /* GENI */
        {0x554d534d, UART_MSM, 0},         /* MSM */
        {0x45585955, UART_SAMSUNG, 0},     /* EXYNOS_USI */
    };
    for (size_t i = 0; i < COUNT_OF(uarts); i++)
        if (uarts[i].id == id)
            set_uart(devices, uarts[i].kind,
                     uarts[i].kind == UART_16550_PORTS ? load16(config, uarts[i].base_offset)
                                                       : load64(config, uarts[i].base_offset));
}

/* A format that is not known leaves a pixel no bytes, which start_screen() reports. */
static struct framebuffer read_framebuffer(struct bootpkg_span payload)
{
    static const struct {
        uint32_t format, red, green, blue;
    } formats[] = {
        {0x10002, 0xe0, 0x1c, 0x03},           /* RGB_332 */
        {0x10003, 0xc0, 0x30, 0x0c},           /* RGB_2220 */
        {0x10007, 0xff, 0xff, 0xff},           /* MONO_8 */
        {0x20001, 0xf800, 0x7e0, 0x1f},        /* RGB_565 */
        {0x30009, 0xff0000, 0xff00, 0xff},     /* RGB_888 */
        {0x40004, 0xff0000, 0xff00, 0xff},     /* ARGB_8888 */
        {0x40005, 0xff0000, 0xff00, 0xff},     /* RGB_X888 */
        {0x4000a, 0xff, 0xff00, 0xff0000},     /* ABGR_8888 */
        {0x4000b, 0xff, 0xff00, 0xff0000},     /* BGR_888X */
        {0x4000c, 0x3ff00000, 0xffc00, 0x3ff}, /* ARGB_2_10_10_10 */
        {0x4000d, 0x3ff, 0xffc00, 0x3ff00000}, /* ABGR_2_10_10_10 */
    };
    struct framebuffer screen = {.address = load64(payload, SCREEN_ADDRESS_AT),
                                 .width = load32(payload, SCREEN_WIDTH_AT),
                                 .height = load32(payload, SCREEN_HEIGHT_AT)};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].format != load32(payload, SCREEN_FORMAT_AT))
            continue;
        screen.pixel_bytes = formats[i].format >> FORMAT_BYTES_SHIFT;
        screen.stride = (uint32_t)min_size(
            (uint64_t)load32(payload, SCREEN_STRIDE_AT) * screen.pixel_bytes, UINT32_MAX);
        screen.red = formats[i].red;
        screen.green = formats[i].green;
        screen.blue = formats[i].blue;
    }
    return screen;
}

static void read_device(struct boot_devices *devices, const struct bootpkg_zbi_item *item)
{
    struct bootpkg_span payload = item->payload;
    switch (item->type) {
    case TYPE_KERNEL_DRIVER:
        read_driver(devices, load32(item->header, ZBI_EXTRA), payload);
        break;
    case TYPE_DEBUG_UART:
        if (load32(payload, DEBUG_UART_TYPE_AT) == DEBUG_UART_PORTS)
            set_uart(devices, UART_16550_PORTS, load64(payload, DEBUG_UART_BASE_AT));
        if (load32(payload, DEBUG_UART_TYPE_AT) == DEBUG_UART_MEMORY)
            set_uart(devices, UART_16550_WORDS, load64(payload, DEBUG_UART_BASE_AT));
        break;
    case TYPE_FRAMEBUFFER:
        devices->framebuffer = read_framebuffer(payload);
        break;
    case BOOTPKG_ZBI_CMDLINE:
        if (cmdline_value(payload, TEXT("bootpkg.console=")).data)
            devices->console_cmdline = payload;
        break;
    case ZBI_TYPE_DEVICETREE:
        devices->device_tree = payload;
        break;
    }
}

/* Past damage it searches only for want of a console, since the ZBI may run on out of RAM. */
struct boot_devices find_boot_devices(struct bootpkg_span zbi)
{
    struct boot_devices devices = {0};
    struct bootpkg_span rest = span_after(zbi, ZBI_HEADER_SIZE);
    do {
        for (struct bootpkg_zbi_item item; next_item(&rest, &item);)
            read_device(&devices, &item);
    } while (!devices.uart_kind && !devices.console_cmdline.data && !devices.device_tree.data &&
             skip_damage(&rest));
    return devices;
}

/* All that E820 does not call RAM is the firmware's. */
static bool read_ranges(struct bootpkg_span table, size_t entry_size, memory_fn *use)
{
    for (struct bootpkg_span entry; span_take(&table, entry_size, &entry);) {
        uint32_t type = load32(entry, RANGE_TYPE_AT);
        enum memory_kind kind = MEMORY_RESERVED;
        if (type == RANGE_RAM)
            kind = MEMORY_RAM;
        else if (type == RANGE_RESERVED || entry_size == E820_ENTRY_SIZE)
            kind = MEMORY_FORBIDDEN;
        use(kind, load64(entry, RANGE_BASE_AT), load64(entry, RANGE_SIZE_AT));
    }
    return !table.size;
}

static bool read_efi_map(struct bootpkg_span table, memory_fn *use)
{
    uint64_t entry_size = load64(table, 0);
    if (entry_size < EFI_MIN_ENTRY_SIZE)
        return false;
    table = span_after(table, sizeof entry_size);
    for (struct bootpkg_span entry; span_take(&table, entry_size, &entry);) {
        uint32_t type = load32(entry, EFI_TYPE_AT);
        bool was_for_booting = type >= EFI_LOADER_CODE && type <= EFI_BOOT_SERVICES_DATA;
        uint64_t pages = min_size(load64(entry, EFI_PAGES_AT), UINT64_MAX / PAGE_BYTES);
        use(was_for_booting || type == EFI_FREE_MEMORY ? MEMORY_RAM : MEMORY_FORBIDDEN,
            load64(entry, EFI_BASE_AT), pages * PAGE_BYTES);
    }
    return !table.size;
}

const char *read_memory_items(struct bootpkg_span zbi, memory_fn *use)
{
    struct bootpkg_zbi_item item;
    for (struct bootpkg_span rest = span_after(zbi, ZBI_HEADER_SIZE); next_item(&rest, &item);) {
        if (item.type == TYPE_MEM_CONFIG && !read_ranges(item.payload, MEM_CONFIG_ENTRY_SIZE, use))
            return "MEM_CONFIG";
        if (item.type == TYPE_E820_TABLE && !read_ranges(item.payload, E820_ENTRY_SIZE, use))
            return "E820_TABLE";
        if (item.type == TYPE_EFI_MEMORY_MAP && !read_efi_map(item.payload, use))
            return "EFI_MEMORY_MAP";
        if (item.type == TYPE_NVRAM || item.type == TYPE_OLD_NVRAM)
            use(MEMORY_RESERVED, load64(item.payload, RANGE_BASE_AT),
                load64(item.payload, RANGE_SIZE_AT));
    }
    return NULL;
}

void complete_item_headers(uint8_t *zbi, size_t size)
{
    struct bootpkg_span rest = span_after(span_of(zbi, size), ZBI_HEADER_SIZE);
    for (struct bootpkg_zbi_item item; next_item(&rest, &item);) {
        const uint32_t flags = load32(item.header, ZBI_FLAGS) | ZBI_FLAG_VERSION, crc = ZBI_NO_CRC;
        if (item.has_crc)
            continue;
        uint8_t *header = zbi + (item.header.data - zbi);
        memcpy(header + ZBI_FLAGS, &flags, sizeof flags);
        memcpy(header + ZBI_CRC, &crc, sizeof crc);
    }
}
