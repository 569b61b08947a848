#include "tool/boot/harness_item.h"
#include "boot/zbi.h"

/* Offsets in the payload, as qemu/kernel/boot/item/item.S lays it out. */
enum {
    NAME = 16,
    IMAGE_SIZE = 32,
    IMAGE = PAGE_BYTES - 2 * ZBI_HEADER_SIZE
};

struct bootpkg_span harness_in(struct bootpkg_span file)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item;
    struct bootpkg_span image = NO_SPAN;
    if (bootpkg_zbi_open(file, &zbi, NULL) == BOOTPKG_OK && bootpkg_zbi_next(&zbi, &item) &&
        zbi_is_kernel(item.type) &&
        span_starts_with(span_after(item.payload, NAME), TEXT("bootpkg harness\0")))
        span_slice(item.payload, IMAGE, load64(item.payload, IMAGE_SIZE), &image);
    return image;
}
