/* Making images, and breaking them. */
#ifndef BOOTPKG_TEST_UNIT_IMAGES_H
#define BOOTPKG_TEST_UNIT_IMAGES_H

#include "test/unit/check.h"

struct breakage {
    size_t offset;
    uint32_t value;
    enum bootpkg_status status;
    const char *message;
};

/* A copy with one 32-bit field changed. */
struct bootpkg_span broken(struct bootpkg_span good, size_t offset, uint32_t value);

/* The whole must open, and every shorter part must be TRUNCATED. */
void cut_everywhere(struct bootpkg_span whole, enum bootpkg_status (*open)(struct bootpkg_span));

#endif
