/* kernel.zbi. The build gives FLAT_IMAGE, its path, and BSS_SIZE. tool/boot/emulator.c reads it. */
#include "qemu/kernel/boot/item/item.h"

#ifdef __x86_64__
#define TYPE "KRNL"
#define FIXED_ADDRESS 0x100000
#else
#define TYPE "KRN8"
#define FIXED_ADDRESS 0
#endif
#define CONTAINER_MAGIC 0x868cf7e6
#define ITEM_MAGIC 0xb5781729
#define FLAG_VERSION 0x10000
#define NO_CRC 0x4a87e8d6
#define PAGE_BYTES 4096
#define IMAGE_OFFSET PAGE_BYTES
#define ENTRY (FIXED_ADDRESS + IMAGE_OFFSET + ZBI_ENTRY_OFFSET)

    .macro header type, extra
    .ascii "\type"
    .long end - 1f, \extra, FLAG_VERSION, 0, 0, ITEM_MAGIC, NO_CRC
1:
    .endm

    header "BOOT", CONTAINER_MAGIC
    header TYPE, 0
    .quad ENTRY, BSS_SIZE + PAGE_BYTES /* with room to align it */
    .ascii "bootpkg harness\0"
    .quad image_end - image

    .org IMAGE_OFFSET
image:
    .incbin FLAT_IMAGE
image_end:

#ifdef __x86_64__
    /*
     * Older loaders put the item at FIXED_ADDRESS, and take ENTRY for an address. Newer ones put it
     * anywhere, and take ENTRY for an offset, which leads here.
     */
    .org ENTRY
    jmp image + ZBI_ENTRY_OFFSET
#endif
    .balign 8, 0
end:
