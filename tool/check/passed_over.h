/* Whether the parts of a file that boot passes over are undamaged. */
#ifndef BOOTPKG_TOOL_CHECK_PASSED_OVER_H
#define BOOTPKG_TOOL_CHECK_PASSED_OVER_H

#include "tool/image/image.h"

/* Complain of each fault in a later BOOTFS, a factory BOOTFS or another ZBI. Returns how many. */
size_t verify_passed_over(const struct image *image);

#endif
