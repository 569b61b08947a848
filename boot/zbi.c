#include "boot/zbi.h"

static const char *check_header(struct bootpkg_span header)
{
    uint32_t flags = load32(header, ZBI_FLAGS);
    if (load32(header, ZBI_MAGIC) != ZBI_ITEM_MAGIC)
        return "wrong magic number";
    if (!(flags & ZBI_FLAG_VERSION))
        return "the version flag is not set";
    if (!(flags & ZBI_FLAG_CRC) && load32(header, ZBI_CRC) != ZBI_NO_CRC)
        return "a CRC without the CRC flag";
    return NULL;
}

static const char *check_container(struct bootpkg_span header)
{
    if (load32(header, ZBI_EXTRA) != ZBI_CONTAINER_MAGIC)
        return "wrong container magic number";
    if (load32(header, ZBI_FLAGS) & ZBI_FLAG_CRC)
        return "a container cannot have a CRC";
    if (load32(header, ZBI_LENGTH) % 8)
        return "the length is not a multiple of 8";
    return check_header(header);
}

enum bootpkg_status bootpkg_zbi_open(struct bootpkg_span bytes, struct bootpkg_zbi *zbi,
                                     struct bootpkg_error *error)
{
    struct bootpkg_span header, items;
    *zbi = (struct bootpkg_zbi){NO_SPAN};
    if (bytes.size >= 4 && load32(bytes, ZBI_TYPE) != ZBI_TYPE_CONTAINER)
        return FAIL(error, BOOTPKG_MALFORMED, "not a ZBI: it does not start with 'BOOT'");
    if (!span_take(&bytes, ZBI_HEADER_SIZE, &header))
        return FAIL(error, BOOTPKG_TRUNCATED, "the ZBI header is truncated");
    const char *broken = check_container(header);
    if (broken)
        return FAIL(error, BOOTPKG_MALFORMED, "ZBI header: %s", broken);
    if (!span_take(&bytes, load32(header, ZBI_LENGTH), &items))
        return FAIL(error, BOOTPKG_TRUNCATED, "the ZBI is truncated: it has %zu of its %zu bytes",
                    bytes.size + ZBI_HEADER_SIZE,
                    (size_t)load32(header, ZBI_LENGTH) + ZBI_HEADER_SIZE);

    for (struct bootpkg_zbi walk = {items}; walk.opaque.size;) {
        size_t offset = ZBI_HEADER_SIZE + items.size - walk.opaque.size;
        struct bootpkg_zbi_item item;
        if (!bootpkg_zbi_next(&walk, &item))
            return FAIL(error, BOOTPKG_TRUNCATED, "the ZBI item at offset %zu is truncated",
                        offset);
        broken = check_header(item.header);
        if (broken)
            return FAIL(error, BOOTPKG_MALFORMED, "ZBI item at offset %zu: %s", offset, broken);
    }
    zbi->opaque = items;
    return BOOTPKG_OK;
}

bool bootpkg_zbi_next(struct bootpkg_zbi *zbi, struct bootpkg_zbi_item *item)
{
    struct bootpkg_span header, padded;
    *item = (struct bootpkg_zbi_item){0};
    if (!span_take(&zbi->opaque, ZBI_HEADER_SIZE, &header))
        return false;
    uint32_t length = load32(header, ZBI_LENGTH), flags = load32(header, ZBI_FLAGS);
    if (!span_take(&zbi->opaque, round_up(length, 8), &padded))
        return false;
    item->type = load32(header, ZBI_TYPE);
    item->compressed = zbi_is_storage(item->type) && flags & ZBI_FLAG_COMPRESSED;
    item->uncompressed_size = item->compressed ? load32(header, ZBI_EXTRA) : length;
    item->has_crc = flags & ZBI_FLAG_CRC;
    item->header = header;
    item->payload = span_first(padded, length);
    return true;
}

/* Four bits at a time, so that the table is small. */
static uint32_t small_crc32(uint32_t crc, const void *bytes, size_t size)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4,
        0x4db26158, 0x5005713c, 0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c,
        0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
    };
    crc = ~crc;
    for (size_t at = 0; at < size; at++) {
        crc ^= ((const uint8_t *)bytes)[at];
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

uint32_t bootpkg_zbi_crc(struct bootpkg_span header, struct bootpkg_span payload,
                         bootpkg_crc32_fn *crc32)
{
    const uint32_t zeroed_field = 0;
    uint32_t crc = crc32(crc32(0, header.data, ZBI_CRC), &zeroed_field, sizeof zeroed_field);
    return payload.size ? crc32(crc, payload.data, payload.size) : crc;
}

bool bootpkg_zbi_crc_ok(const struct bootpkg_zbi_item *item)
{
    return !item->has_crc || bootpkg_zbi_crc(item->header, item->payload, small_crc32) ==
                                 load32(item->header, ZBI_CRC);
}
