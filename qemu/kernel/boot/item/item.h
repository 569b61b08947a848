/* The kernel as a ZBI's kernel item: a page of headers, and then the flat image. */
#ifndef BOOTPKG_QEMU_KERNEL_BOOT_ITEM_ITEM_H
#define BOOTPKG_QEMU_KERNEL_BOOT_ITEM_ITEM_H

/* Where Zircon's protocol enters the flat image. */
#ifdef __x86_64__
#define ZBI_ENTRY_OFFSET 64
#else
#define ZBI_ENTRY_OFFSET 0
#endif

#endif
