/* An image for real Zircon. */
#ifndef BOOTPKG_TOOL_BOOT_ZIRCON_IMAGE_H
#define BOOTPKG_TOOL_BOOT_ZIRCON_IMAGE_H

#include "tool/image/image.h"

/* Userboot seeks its program below this folder. The last value wins; an empty one is the top. */
#define NO_USERBOOT_ROOT "userboot.root="

/*
 * The items of `kernel` but for any BOOTFS, and then those of `image` but for any kernel. The two
 * may be one ZBI. No blob is checked or mended: that is for the manager to find.
 */
span_list image_without_manager(const struct image *kernel, const struct image *image);

/* The same, with the manager in the BOOTFS, and options that make it the first process. */
span_list image_with_manager(const struct image *kernel, const struct image *image,
                             struct bootpkg_span manager);

#endif
