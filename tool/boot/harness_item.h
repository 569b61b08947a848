/* The harness, where it is an image's kernel item. */
#ifndef BOOTPKG_TOOL_BOOT_HARNESS_ITEM_H
#define BOOTPKG_TOOL_BOOT_HARNESS_ITEM_H

#include "base/span.h"

/* The kernel in the form that QEMU loads. Empty unless `file` is a ZBI that starts with it. */
struct bootpkg_span harness_in(struct bootpkg_span file);

#endif
