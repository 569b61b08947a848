#include "tool/formats/avb.h"
#include "tool/formats/big_endian.h"

#define FOOTER_MAGIC TEXT("AVBf")
#define VBMETA_MAGIC TEXT("AVB0")

/* Big-endian. */
enum {
    FOOTER_IMAGE_SIZE = 12,
    FOOTER_VBMETA_OFFSET = 20,
    FOOTER_VBMETA_SIZE = 28,
    FOOTER_BYTES = 64
};

/* A partition holds the image, any hash tree, the vbmeta, padding, and the footer. */
static const char *flaw_of(struct bootpkg_span footer, struct bootpkg_span before)
{
    uint64_t offset = load64_big(footer, FOOTER_VBMETA_OFFSET),
             size = load64_big(footer, FOOTER_VBMETA_SIZE);
    if (offset > before.size || size > before.size - offset)
        return "its vbmeta lies outside the file";
    if (load64_big(footer, FOOTER_IMAGE_SIZE) > offset)
        return "its vbmeta lies inside the image";
    if (size && !span_starts_with(span_after(before, offset), VBMETA_MAGIC))
        return "there is no vbmeta where it says";
    return NULL;
}

struct avb_footer find_avb_footer(struct bootpkg_span file, size_t taken)
{
    if (span_after(file, taken).size < FOOTER_BYTES)
        return (struct avb_footer){0};
    struct bootpkg_span before = span_first(file, file.size - FOOTER_BYTES),
                        footer = span_after(file, before.size);
    if (!span_starts_with(footer, FOOTER_MAGIC))
        return (struct avb_footer){0};
    const char *flaw = flaw_of(footer, before);
    return (struct avb_footer){
        .is_present = true,
        .flaw = flaw,
        .image_size = flaw ? before.size : load64_big(footer, FOOTER_IMAGE_SIZE),
    };
}
