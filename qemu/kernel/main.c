/* The kernel knows nothing of packages: it hands the bootfs VMO to the manager. */
#include "qemu/kernel/object.h"

void kernel_main(struct bootpkg_span zbi, struct bootpkg_span loader_cmdline)
{
    print("kernel: bootpkg " BOOTPKG_VERSION " on " ARCH_NAME
          ", loaded at 0x%lx, with a counter of %lu kHz",
          (uintptr_t)image_start, arch_ticks_per_second() / 1000);
    map_physical((uintptr_t)zbi.data, zbi.size, 0);
    reserve_memory((uintptr_t)zbi.data, zbi.size);
    init_memory();
    struct vmo *zbi_vmo, *bootfs;
    load_zbi(zbi, loader_cmdline, &zbi_vmo, &bootfs);
    start_manager(zbi_vmo, bootfs);
    run_next_process();
}
