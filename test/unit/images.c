#include "test/unit/images.h"

struct bootpkg_span broken(struct bootpkg_span good, size_t offset, uint32_t value)
{
    struct bootpkg_span copy = copy_of(good);
    memcpy((uint8_t *)copy.data + offset, &value, sizeof value);
    return copy;
}

void cut_everywhere(struct bootpkg_span whole, enum bootpkg_status (*open)(struct bootpkg_span))
{
    ASSERT_OK(open(whole));
    uint8_t *end = (uint8_t *)copy_of(whole).data + whole.size; /* the sanitizer guards it */
    for (size_t size = 0; size < whole.size; size++)
        if (open(span_of(memcpy(end - size, whole.data, size), size)) != BOOTPKG_TRUNCATED)
            cr_assert_fail("cut at %zu", size);
}
