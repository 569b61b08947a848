#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "url/name.h"

/*@ assigns \nothing; */
static const char *mistaken_for(uint32_t magic)
{
    switch (magic) {
    case ZSTD_FRAME_MAGIC:
        return "it is compressed with zstd; decompress it first";
    case LZ4_FRAME_MAGIC:
        return "it is compressed with LZ4F; decompress it first";
    case ZBI_TYPE_CONTAINER:
        return "it is a whole ZBI; find its BOOTFS item with bootpkg_zbi_next()";
    default:
        return "wrong magic number";
    }
}

enum bootpkg_status bootpkg_bootfs_open(struct bootpkg_span bytes, struct bootpkg_bootfs *bootfs,
                                        struct bootpkg_error *error)
{
    struct bootpkg_span directory;
    *bootfs = (struct bootpkg_bootfs){0};
    uint32_t magic = load32(bytes, BOOTFS_MAGIC_AT);
    if (bytes.size >= sizeof magic && magic != BOOTFS_MAGIC)
        return FAIL(error, BOOTPKG_MALFORMED, "not a BOOTFS: %s", mistaken_for(magic));
    if (bytes.size > UINT32_MAX)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "a BOOTFS must be under 4 GiB");
    if (!span_slice(bytes, BOOTFS_HEADER_SIZE, load32(bytes, BOOTFS_DIRECTORY_SIZE_AT), &directory))
        return FAIL(error, BOOTPKG_TRUNCATED, "the BOOTFS directory is truncated");
    *bootfs = (struct bootpkg_bootfs){bytes, directory};
    return BOOTPKG_OK;
}

enum {
    BLOB_PREFIX_SIZE = sizeof "blob/" - 1,
    BLOB_PATH_SIZE = BLOB_PREFIX_SIZE + HASH_DIGITS
};

/* Most names are those of blobs, and one cheap test clears them: all ASCII, and none below '0'. */
/*@ requires readable(name); assigns \nothing; */
static bool is_plain_blob_name(struct bootpkg_span name)
{
    uint64_t out_of_range = 0;
    if (name.size != BLOB_PATH_SIZE || load32(name, 0) != load32(TEXT("blob"), 0) ||
        load8(name, BLOB_PREFIX_SIZE - 1) != '/')
        return false;
#pragma GCC unroll 8
    /*@ loop assigns at, out_of_range; loop variant BLOB_PATH_SIZE - at; */
    for (size_t at = BLOB_PREFIX_SIZE; at < BLOB_PATH_SIZE; at += 8)
        out_of_range |= load64(name, at) | (load64(name, at) - EACH_BYTE('0'));
    return !(out_of_range & EACH_BYTE(0x80));
}

/*@ requires readable(name); assigns \nothing; */
static const char *check_name(struct bootpkg_span name)
{
    if (is_plain_blob_name(name))
        return NULL;
    if (name.size > BOOTFS_MAX_NAME_SIZE)
        return "a name cannot be over 255 bytes";
    return bootpkg_utf8_valid(name) ? bootpkg_check_segments(name) : "a name must be UTF-8";
}

enum bootpkg_status bootpkg_bootfs_check(const struct bootpkg_bootfs *bootfs, uint32_t position,
                                         struct bootpkg_bootfs_entry *entry,
                                         struct bootpkg_error *error)
{
    struct bootpkg_span rest = span_after(bootfs->directory, position), header, padded_name, body;
    if (!span_take(&rest, BOOTFS_ENTRY_SIZE, &header) || !load32(header, BOOTFS_NAME_SIZE_AT) ||
        !span_take(&rest, round_up(load32(header, BOOTFS_NAME_SIZE_AT), BOOTFS_ENTRY_ALIGNMENT),
                   &padded_name))
        return FAIL(error, BOOTPKG_TRUNCATED,
                    "the BOOTFS entry at offset %u overruns the directory",
                    position + BOOTFS_HEADER_SIZE);

    struct bootpkg_span name = span_first(padded_name, load32(header, BOOTFS_NAME_SIZE_AT) - 1);
    uint32_t size = load32(header, BOOTFS_DATA_SIZE_AT);
    uint32_t offset = load32(header, BOOTFS_DATA_OFFSET_AT);
    const char *broken = check_name(name);
    if (!broken && load8(padded_name, name.size) != 0)
        broken = "its name does not end in a NUL";
    if (!broken && offset % PAGE_BYTES)
        broken = "its data does not start on a page boundary";
    if (!broken && size && offset < BOOTFS_HEADER_SIZE + bootfs->directory.size)
        broken = "its data overlaps the directory";
    if (broken)
        return FAIL(error, BOOTPKG_MALFORMED, "BOOTFS entry '%.*s': %s", SPAN(name), broken);
    if (!span_slice(bootfs->bytes, offset, round_up(size, PAGE_BYTES), &body))
        return FAIL(error, BOOTPKG_TRUNCATED, "BOOTFS entry '%.*s' is truncated", SPAN(name));
    *entry = (struct bootpkg_bootfs_entry){name, span_first(body, size), offset,
                                           (uint32_t)(bootfs->directory.size - rest.size)};
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_check_padding(struct bootpkg_span name, struct bootpkg_span body,
                                          struct bootpkg_error *error)
{
    size_t padding = (PAGE_BYTES - body.size % PAGE_BYTES) % PAGE_BYTES;
    if (bootpkg_span_is_zero(span_after(span_of(body.data, body.size + padding), body.size)))
        return BOOTPKG_OK;
    return FAIL(error, BOOTPKG_BLOB_DAMAGED,
                "blob %.*s is damaged: the rest of its last page is not zero", SPAN(name));
}

int bootpkg_bootfs_compare(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t common = bootpkg_span_common(a, b);
    if (common == a.size || common == b.size)
        return (a.size > b.size) - (a.size < b.size);
    return (a.data[common] == '/' ? -1 : a.data[common]) -
           (b.data[common] == '/' ? -1 : b.data[common]);
}
