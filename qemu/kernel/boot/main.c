/* The kernel knows nothing of packages: it hands the bootfs VMO to the manager. */
#include "qemu/kernel/zircon/object.h"

void kernel_main(struct bootpkg_span zbi, struct bootpkg_span loader_cmdline)
{
    arch_check_cpu();
    print("kernel: bootpkg " BOOTPKG_VERSION " on " ARCH_NAME
          ", loaded at 0x%lx, with a counter of %lu kHz",
          (uintptr_t)image_start, arch_ticks_per_second() / 1000);
    init_memory();
    map_physical((uintptr_t)zbi.data, zbi.size, 0);
    struct vmo *zbi_vmo, *bootfs;
    load_zbi(zbi, loader_cmdline, &zbi_vmo, &bootfs);
    start_manager(zbi_vmo, bootfs);
    run_next_process();
}
