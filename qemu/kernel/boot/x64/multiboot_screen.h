#ifndef BOOTPKG_QEMU_KERNEL_BOOT_X64_MULTIBOOT_SCREEN_H
#define BOOTPKG_QEMU_KERNEL_BOOT_X64_MULTIBOOT_SCREEN_H

#include "qemu/kernel/console/screen/screen.h"

/* False if the loader describes none. */
bool read_multiboot_screen(const void *multiboot_info, struct framebuffer *framebuffer);

#endif
