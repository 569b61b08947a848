/* FAR archives: a meta.far, or a package archive. */
#ifndef BOOTPKG_FAR_FAR_H
#define BOOTPKG_FAR_FAR_H

#include "base/status.h"

#define FAR_MAGIC TEXT("\xc8\xbf\x0b\x48\xad\xab\xc5\x11")

/* Offsets in the header, in an entry of the index of chunks, and in one of the directory. */
enum {
    FAR_INDEX_SIZE_AT = 8,
    FAR_HEADER_SIZE = 16,

    FAR_CHUNK_TYPE_SIZE = 8,
    FAR_CHUNK_OFFSET_AT = 8,
    FAR_CHUNK_SIZE_AT = 16,
    FAR_CHUNK_ENTRY_SIZE = 24,
    FAR_CHUNK_ALIGNMENT = 8,

    FAR_DATA_OFFSET_AT = 8, /* after the name's offset and size */
    FAR_DATA_SIZE_AT = 16,
    FAR_ENTRY_SIZE = 32
};

struct bootpkg_far {
    struct bootpkg_span bytes, entries, names;
};

/*@ predicate is_far(struct bootpkg_far far) =
        readable(far.bytes) && readable(far.entries) && readable(far.names); */

struct bootpkg_far_file {
    struct bootpkg_span name, contents;
    uint64_t offset;
};

/* Check all that upstream's Rust reader does. Fails with TRUNCATED, MALFORMED or OVER_LIMIT. */
/*@ requires readable(bytes) && \valid(far) && reportable(error);
    assigns *far, *error; ensures is_far(*far) && far->bytes.size <= bytes.size; */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_far_open(struct bootpkg_span bytes, struct bootpkg_far *far, struct bootpkg_error *error);

/* Find the directory again, in bytes that have opened before. */
/*@ requires readable(bytes); assigns \nothing; ensures is_far(\result); */
struct bootpkg_far bootpkg_far_reopen(struct bootpkg_span bytes);

/*@ requires \valid_read(far);
    assigns \nothing; ensures \result == far->entries.size / FAR_ENTRY_SIZE; */
static inline size_t far_count(const struct bootpkg_far *far)
{
    return far->entries.size / FAR_ENTRY_SIZE;
}

/* Files are in bytewise order of name. A part that lies out of bounds has null data. */
/*@ requires \valid_read(far) && is_far(*far); assigns \nothing; ensures readable(\result); */
static inline struct bootpkg_span far_name(const struct bootpkg_far *far, size_t index)
{
    struct bootpkg_span name;
    uint64_t offset_and_size = load64(far->entries, index * FAR_ENTRY_SIZE);
    span_slice(far->names, (uint32_t)offset_and_size, (uint16_t)(offset_and_size >> 32), &name);
    return name;
}

/*@ requires \valid_read(far) && is_far(*far);
    assigns \nothing; ensures readable(\result.name) && readable(\result.contents);
    ensures \result.contents.size <= far->bytes.size &&
        points_into(\result.contents, far->bytes.data); */
struct bootpkg_far_file bootpkg_far_at(const struct bootpkg_far *far, size_t index);

/* A file's contents; null data if there is no such file. */
/*@ requires \valid_read(far) && is_far(*far) && readable(name);
    assigns \nothing; ensures readable(\result);
    ensures \result.size <= far->bytes.size && points_into(\result, far->bytes.data); */
struct bootpkg_span bootpkg_far_find(const struct bootpkg_far *far, struct bootpkg_span name);

#endif
