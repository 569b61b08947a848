#ifndef BOOTPKG_BASE_SORT_H
#define BOOTPKG_BASE_SORT_H

#include <stddef.h>
#include <stdint.h>

typedef int bootpkg_compare_fn(const void *context, uint32_t a, uint32_t b);

/* Sort in place: one pass if already in order, and O(n log n) at worst. Not stable. */
void bootpkg_sort(uint32_t *items, size_t count, bootpkg_compare_fn *compare, const void *context);

#endif
