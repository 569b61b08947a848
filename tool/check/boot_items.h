/* Whether a kernel, and then the manager, would take an image's items and its command line. */
#ifndef BOOTPKG_TOOL_CHECK_BOOT_ITEMS_H
#define BOOTPKG_TOOL_CHECK_BOOT_ITEMS_H

#include "interface/options.h"
#include "tool/check/findings.h"

/* That they are in order, and in codecs that can be unpacked at boot. */
void check_items(const struct image *image, struct findings *findings);

/* The image's own options, settled, and without those that are wrong. */
struct boot_options check_options(const struct image *image, struct findings *findings);

/* As an ELF file would name it; 0 if the image has no kernel, or does not say what it is for. */
uint16_t kernel_machine(const struct image *image);

/* That some CPU of this architecture has the back end that bootpkg.hash forces. */
void check_forced_backend(const struct boot_options *options, uint16_t machine,
                          struct findings *findings);

#endif
