/* The kernel knows nothing of packages: it hands the bootfs VMO to the manager. */
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/zircon/zircon.h"

void kernel_main(struct bootpkg_span zbi, struct bootpkg_span loader_cmdline)
{
    arch_check_cpu();
    print(HARNESS_BANNER BOOTPKG_VERSION " on " ARCH_NAME
          ", loaded at 0x%lx, with a counter of %lu kHz",
          (uintptr_t)image_start, arch_ticks_per_second() / 1000);
    init_memory();
    map_physical((uintptr_t)zbi.data, zbi.size, 0);
    run_zircon(zbi, loader_cmdline);
}
