/* Whatever a boot loader may pass for a ZBI. */
#include "qemu/kernel/boot/boot_items.h"
#include "test/fuzz/fuzz.h"
#include "test/support/fixture.h"
#include <bootpkg/zbi.h>

static size_t range_count;

static void count_range(enum memory_kind kind, uint64_t base, uint64_t size)
{
    (void)base, (void)size;
    REQUIRE(kind <= MEMORY_FORBIDDEN);
    range_count++;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_span bytes = span_of(data, size), completed = copy_of(bytes);
    struct boot_devices devices = find_boot_devices(bytes);
    REQUIRE(devices.uart_kind < UART_KINDS && !devices.uart_kind == !devices.uart_base);
    REQUIRE(devices.framebuffer.pixel_bytes <= 4);
    touch(devices.console_cmdline);
    touch(devices.device_tree);

    range_count = 0;
    read_memory_items(bytes, count_range);
    REQUIRE(range_count <= size / 20);

    /* A valid ZBI is left as it is. */
    struct bootpkg_zbi zbi;
    if (bootpkg_zbi_open(bytes, &zbi, NULL) == BOOTPKG_OK)
        size = (size_t)(zbi.opaque.data - data) + zbi.opaque.size;
    complete_item_headers((uint8_t *)completed.data, size);
    REQUIRE(!zbi.opaque.data || span_equal(bytes, completed));
    free((void *)completed.data);
    return 0;
}
