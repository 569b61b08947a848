/* BOOTFS: a flat directory of names, then page-aligned bodies. Entries come in any order. */
#ifndef BOOTPKG_BOOT_BOOTFS_H
#define BOOTPKG_BOOT_BOOTFS_H

#include "base/status.h"

#define BOOTFS_MAGIC 0xa56d3ff9u

/* Offsets in the header, and in an entry. The name follows an entry, with a NUL that is counted. */
enum {
    BOOTFS_MAGIC_AT = 0,
    BOOTFS_DIRECTORY_SIZE_AT = 4,
    BOOTFS_HEADER_SIZE = 16,

    BOOTFS_NAME_SIZE_AT = 0,
    BOOTFS_DATA_SIZE_AT = 4,
    BOOTFS_DATA_OFFSET_AT = 8,
    BOOTFS_ENTRY_SIZE = 12,
    BOOTFS_ENTRY_ALIGNMENT = 4,
};

enum {
    BOOTFS_MAX_NAME_SIZE = 255,
    BOOTFS_MAX_ENTRIES = 1 << 20,
};

struct bootpkg_bootfs {
    struct bootpkg_span bytes;
    struct bootpkg_span directory;
};

/*@ predicate is_bootfs(struct bootpkg_bootfs bootfs) =
        readable(bootfs.bytes) && bootfs.bytes.size <= UINT32_MAX &&
        readable(bootfs.directory) && bootfs.directory.size <= UINT32_MAX; */

/* An entry is known by its position: its offset in the directory. The first is at 0. */
struct bootpkg_bootfs_entry {
    struct bootpkg_span name, contents;
    uint32_t offset; /* of the contents in the image */
    uint32_t next;   /* the following entry's position */
};

/* Find the directory. Fails with TRUNCATED, MALFORMED or OVER_LIMIT. */
/*@ requires readable(bytes) && \valid(bootfs) && reportable(error);
    assigns *bootfs, *error; ensures is_bootfs(*bootfs); */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_open(struct bootpkg_span bytes,
                                                         struct bootpkg_bootfs *bootfs,
                                                         struct bootpkg_error *error);

/* Check one entry by itself. Fails with TRUNCATED or MALFORMED. */
/*@ requires \valid_read(bootfs) && is_bootfs(*bootfs) && \valid(entry) && reportable(error);
    assigns *entry, *error;
    ensures \result == BOOTPKG_OK ==> readable(entry->name) && readable(entry->contents) &&
        position < entry->next <= bootfs->directory.size; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_check(const struct bootpkg_bootfs *bootfs,
                                                          uint32_t position,
                                                          struct bootpkg_bootfs_entry *entry,
                                                          struct bootpkg_error *error);

/* The order of upstream's `zbi`: segment by segment, as if '/' were the lowest byte. */
/*@ requires readable(a) && readable(b); assigns \nothing; */
int bootpkg_bootfs_compare(struct bootpkg_span a, struct bootpkg_span b);

/* These are safe on an unchecked entry too: what lies out of bounds is empty. */

struct bootfs_extent {
    uint32_t size, offset;
};

/*@ requires \valid_read(bootfs) && is_bootfs(*bootfs); assigns \nothing; */
static inline struct bootfs_extent bootfs_extent(const struct bootpkg_bootfs *bootfs,
                                                 uint32_t position)
{
    uint64_t both = load64(bootfs->directory, (uint64_t)position + BOOTFS_DATA_SIZE_AT);
    return (struct bootfs_extent){(uint32_t)both, (uint32_t)(both >> 32)};
}

/*@ requires \valid_read(bootfs) && is_bootfs(*bootfs);
    assigns \nothing; ensures readable(\result); */
static inline struct bootpkg_span bootfs_body(const struct bootpkg_bootfs *bootfs,
                                              uint32_t position)
{
    struct bootpkg_span body;
    struct bootfs_extent extent = bootfs_extent(bootfs, position);
    span_slice(bootfs->bytes, extent.offset, extent.size, &body);
    return body;
}

/*@ requires \valid_read(bootfs) && is_bootfs(*bootfs);
    assigns \nothing; ensures readable(\result); */
static inline struct bootpkg_span bootfs_name(const struct bootpkg_bootfs *bootfs,
                                              uint32_t position)
{
    struct bootpkg_span name;
    span_slice(bootfs->directory, (uint64_t)position + BOOTFS_ENTRY_SIZE,
               load32(bootfs->directory, position) - 1, &name);
    return name;
}

/*
 * Check what follows a blob on its last page, which its root does not cover but a mapping does.
 * That page must be readable to its end. Fails with BLOB_DAMAGED.
 */
/*@ requires readable(name) && reportable(error) && body.size <= UINT32_MAX;
    requires \valid_read(body.data + (0 .. (body.size + 4095) / 4096 * 4096 - 1));
    assigns *error; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_check_padding(struct bootpkg_span name,
                                                           struct bootpkg_span body,
                                                           struct bootpkg_error *error);

/*@ assigns \nothing; */
static inline size_t bootfs_entry_size(size_t name_size)
{
    return round_up(BOOTFS_ENTRY_SIZE + name_size + 1, BOOTFS_ENTRY_ALIGNMENT);
}

#endif
