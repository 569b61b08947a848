/* Reading a device tree's properties. An absent node or property reads as empty. */
#ifndef BOOTPKG_QEMU_KERNEL_ARM64_TREE_H
#define BOOTPKG_QEMU_KERNEL_ARM64_TREE_H

#include "base/span.h"
#include <libfdt.h>

struct bootpkg_span tree_property(const void *tree, int node, const char *name);

/* A property's first string. */
struct bootpkg_span tree_text(const void *tree, int node, const char *name);

uint64_t tree_number(const void *tree, int node, const char *name, uint64_t otherwise);
bool tree_is_enabled(const void *tree, int node);

/* Where a device's first registers are, for the CPU; 0 if its node does not say. */
uint64_t tree_address(const void *tree, int node);

/* Each range of a property such as `reg`, in the CPU's addresses; none if the node is disabled. */
void tree_for_each_range(const void *tree, int node, const char *name,
                         void (*use)(uint64_t base, uint64_t size));

#endif
