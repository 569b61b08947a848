/* Which components a boot should start, by its image. */
#ifndef BOOTPKG_TOOL_BOOT_EXPECTED_H
#define BOOTPKG_TOOL_BOOT_EXPECTED_H

#include "interface/options.h"
#include "tool/boot/runs.h"
#include "tool/image/image.h"

/* What is wrong with the image or the options is left for the boot to tell. */
void expect_components(struct runs *runs, const struct image *image, struct boot_options options);

#endif
