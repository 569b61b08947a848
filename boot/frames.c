/* Bounds what a compressed payload can hold, from its frame and block headers alone. */
#include "boot/zbi.h"

struct bounds {
    uint64_t least, most;
};

/* In both formats, a byte of flags follows the magic number. */
enum {
    FLAGS_AT = 4
};

enum {
    ZSTD_SINGLE_SEGMENT = 0x20,
    ZSTD_HAS_CHECKSUM = 0x04,
    ZSTD_CHECKSUM_SIZE = 4,
    ZSTD_BLOCK_HEADER_SIZE = 3,
    ZSTD_BLOCK_RLE = 1,
    ZSTD_BLOCK_COMPRESSED = 2,
    ZSTD_LARGEST_BLOCK = 128 << 10,

    ZSTD_SKIPPABLE_MAGIC = 0x184d2a50, /* and the next 15 */
    ZSTD_SKIPPABLE_SIZE_AT = 4,
    ZSTD_SKIPPABLE_HEADER_SIZE = 8,
};

enum {
    LZ4_STATES_SIZE = 0x08,
    LZ4_SIZE_AT = 6,
    LZ4_MOST_FROM_A_BYTE = 255
};

/* A little-endian number of up to 8 bytes. */
/*@ requires holds_span(rest) && \valid(number);
    assigns *rest, *number;
    ensures readable(*rest) && rest->size == \old(rest->size) - (\result ? size : 0); */
static bool take_number(struct bootpkg_span *rest, size_t size, uint64_t *number)
{
    struct bootpkg_span bytes;
    bool is_whole = span_take(rest, size, &bytes);
    *number = span_number(bytes);
    return is_whole;
}

/* RFC 8878, section 3.1.1. Returns false if the frame is cut short. */
/*@ requires holds_span(rest) && \valid(bounds);
    assigns *rest, *bounds;
    ensures readable(*rest) && (\result ==> rest->size < \old(rest->size)); */
static bool add_zstd_frame(struct bootpkg_span *rest, struct bounds *bounds)
{
    static const uint8_t id_sizes[] = {0, 1, 2, 4};
    struct bootpkg_span skipped;
    uint8_t descriptor = load8(*rest, FLAGS_AT);
    bool single_segment = descriptor & ZSTD_SINGLE_SEGMENT;
    bool has_checksum = descriptor & ZSTD_HAS_CHECKSUM;
    size_t size_bytes = descriptor >= 64 ? 1u << descriptor / 64 : single_segment;
    uint64_t stated, block, most = 0;
    if (!span_take(rest, FLAGS_AT + 1u + !single_segment + id_sizes[descriptor % 4], &skipped) ||
        !take_number(rest, size_bytes, &stated))
        return false;
    stated = min_size(stated, UINT32_MAX + 1ull) + (size_bytes == 2 ? 256 : 0);
    /*@ loop invariant readable(*rest) && rest->size < \at(rest->size, Pre);
        loop assigns *rest, block, skipped, most; loop variant rest->size; */
    do {
        if (!take_number(rest, ZSTD_BLOCK_HEADER_SIZE, &block))
            return false;
        uint64_t type = block >> 1 & 3, size = block >> 3;
        if (!span_take(rest, type == ZSTD_BLOCK_RLE ? 1 : size, &skipped))
            return false;
        most +=
            type == ZSTD_BLOCK_COMPRESSED ? ZSTD_LARGEST_BLOCK : min_size(size, ZSTD_LARGEST_BLOCK);
    } while (!(block & 1));
    bounds->least += stated;
    bounds->most += size_bytes ? min_size(stated, most) : most;
    return span_take(rest, has_checksum ? ZSTD_CHECKSUM_SIZE : 0, &skipped);
}

/*@ requires readable(rest) && \valid(bounds); assigns *bounds; */
static bool bound_zstd(struct bootpkg_span rest, struct bounds *bounds)
{
    /*@ loop invariant readable(rest); loop assigns rest, *bounds; loop variant rest.size; */
    while (rest.size) {
        uint32_t magic = load32(rest, 0);
        if ((magic & ~15u) == ZSTD_SKIPPABLE_MAGIC) {
            struct bootpkg_span skipped;
            uint64_t size = load32(rest, ZSTD_SKIPPABLE_SIZE_AT);
            if (!span_take(&rest, ZSTD_SKIPPABLE_HEADER_SIZE + size, &skipped))
                return false;
        } else if (magic != ZSTD_FRAME_MAGIC || !add_zstd_frame(&rest, bounds)) {
            return false;
        }
    }
    return true;
}

/*@ requires readable(frame); assigns \nothing; */
static struct bounds bound_lz4(struct bootpkg_span frame)
{
    struct bounds bounds = {0, LZ4_MOST_FROM_A_BYTE * frame.size};
    uint64_t stated = load64(frame, LZ4_SIZE_AT);
    if (load8(frame, FLAGS_AT) & LZ4_STATES_SIZE)
        bounds = (struct bounds){stated, min_size(stated, bounds.most)};
    return bounds;
}

enum bootpkg_status bootpkg_zbi_check_frames(const struct bootpkg_zbi_item *item,
                                             struct bootpkg_error *error)
{
    struct bounds bounds = {0, 0};
    uint32_t magic = load32(item->payload, 0);
    if (magic == LZ4_FRAME_MAGIC)
        bounds = bound_lz4(item->payload);
    else if (magic != ZSTD_FRAME_MAGIC)
        return FAIL(
            error, BOOTPKG_UNSUPPORTED,
            "unsupported codec: the payload starts with 0x%x, which is neither zstd nor LZ4F",
            magic);
    else if (!bound_zstd(item->payload, &bounds))
        return FAIL(error, BOOTPKG_TRUNCATED, "the zstd data is truncated or damaged");
    if (item->uncompressed_size < bounds.least || item->uncompressed_size > bounds.most)
        return FAIL(
            error, BOOTPKG_MALFORMED,
            "the uncompressed size is given as %u bytes, which the compressed data does not hold",
            item->uncompressed_size);
    return BOOTPKG_OK;
}
