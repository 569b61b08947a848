/* The kernel knows nothing of packages: it hands the bootfs VMO to the manager. */
#include "interface/options.h"
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/zircon/zircon.h"

/* Unless the kernel is the ZBI's own item, its console starts before it has found the ZBI. */
static void warn_of_late_console(struct bootpkg_span zbi)
{
    struct boot_options options = {0};
    read_zbi_options(&options, zbi);
    if (options.values[OPTION_CONSOLE].data)
        print("kernel: warning: bootpkg.console= in the ZBI has no effect: give it to the boot "
              "loader");
}

void kernel_main(struct bootpkg_span zbi, struct bootpkg_span loader_cmdline)
{
    arch_check_cpu();
    print(HARNESS_BANNER BOOTPKG_VERSION " on " ARCH_NAME
                                         ", loaded at 0x%lx, with a counter of %lu kHz",
          (uintptr_t)image_start, arch_ticks_per_second() / 1000);
    init_memory();
    map_physical((uintptr_t)zbi.data, zbi.size, 0);
    if (loader_cmdline.data)
        warn_of_late_console(zbi);
    run_zircon(zbi, loader_cmdline);
}
