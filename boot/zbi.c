#include "boot/zbi.h"
#include "boot/crc32.h"

/*@ requires readable(header); assigns \nothing; */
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

/*@ requires readable(header); assigns \nothing; */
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

/*@ requires readable(bytes) && \valid(zbi) && reportable(error);
    assigns *zbi, *error; ensures readable(zbi->opaque); */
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

    /*@ loop invariant readable(walk.opaque);
        loop assigns walk, broken; loop variant walk.opaque.size; */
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

/*@ requires holds_span(&zbi->opaque) && \valid(item);
    assigns *zbi, *item;
    ensures readable(zbi->opaque) && readable(item->header) && readable(item->payload);
    ensures \result ==> zbi->opaque.size < \old(zbi->opaque.size); */
bool bootpkg_zbi_next(struct bootpkg_zbi *zbi, struct bootpkg_zbi_item *item)
{
    struct bootpkg_span header, padded;
    *item = (struct bootpkg_zbi_item){0};
    if (!span_take(&zbi->opaque, ZBI_HEADER_SIZE, &header))
        return false;
    uint32_t length = load32(header, ZBI_LENGTH), flags = load32(header, ZBI_FLAGS);
    if (!span_take(&zbi->opaque, round_up(length, ZBI_ITEM_ALIGNMENT), &padded))
        return false;
    item->type = load32(header, ZBI_TYPE);
    item->compressed = zbi_is_storage(item->type) && flags & ZBI_FLAG_COMPRESSED;
    item->uncompressed_size = item->compressed ? load32(header, ZBI_EXTRA) : length;
    item->has_crc = flags & ZBI_FLAG_CRC;
    item->header = header;
    item->payload = span_first(padded, length);
    return true;
}

uint32_t bootpkg_zbi_crc(struct bootpkg_span header, struct bootpkg_span payload, uint32_t backends)
{
    const uint32_t zeroed_field = 0;
    uint32_t crc = bootpkg_crc32(0, span_first(header, ZBI_CRC), backends);
    crc = bootpkg_crc32(crc, span_of(&zeroed_field, sizeof zeroed_field), backends);
    return bootpkg_crc32(crc, payload, backends);
}

bool bootpkg_zbi_crc_check(const struct bootpkg_zbi_item *item, uint32_t backends)
{
    return !item->has_crc ||
           bootpkg_zbi_crc(item->header, item->payload, backends) == load32(item->header, ZBI_CRC);
}

bool bootpkg_zbi_crc_ok(const struct bootpkg_zbi_item *item)
{
    return bootpkg_zbi_crc_check(item, 0);
}
