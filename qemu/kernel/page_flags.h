#ifndef BOOTPKG_QEMU_KERNEL_PAGE_FLAGS_H
#define BOOTPKG_QEMU_KERNEL_PAGE_FLAGS_H

/* Every mapped page can be read. */
enum {
    PAGE_WRITE = 1,
    PAGE_EXECUTE = 2,
    PAGE_USER = 4,
    PAGE_DEVICE = 8
};

#endif
