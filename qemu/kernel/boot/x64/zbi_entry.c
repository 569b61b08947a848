/* x64's part of Zircon's boot protocol. A PC has no device tree. */
#include "boot/zbi.h"
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/console/console.h"

void start_default_serial(struct bootpkg_span tree_item, struct bootpkg_span cmdline)
{
    (void)tree_item;
    start_pc_console(cmdline);
}

void read_default_memory(struct bootpkg_span tree_item)
{
    (void)tree_item;
}

void x64_zbi_main(uint64_t address)
{
    if (address > USER_BASE - UINT32_MAX - ZBI_HEADER_SIZE) {
        start_pc_console(NO_SPAN);
        fail("the boot loader passed 0x%lx, which is too high for the address of a ZBI", address);
    }
    map_kernel_image();
    arch_use_tables(kernel_tables);
    struct bootpkg_span header =
        span_of(map_physical(address, ZBI_HEADER_SIZE, PAGE_WRITE), ZBI_HEADER_SIZE);
    size_t size = header.size;
    if (load32(header, ZBI_TYPE) == ZBI_TYPE_CONTAINER)
        size += load32(header, ZBI_LENGTH);
    zbi_main(map_physical(address, size, PAGE_WRITE), size, address);
}
