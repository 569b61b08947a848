/* BOOTFS: a flat directory of names, then page-aligned bodies. Entries come in any order. */
#ifndef BOOTPKG_BOOT_BOOTFS_H
#define BOOTPKG_BOOT_BOOTFS_H

#include "base/status.h"

#define BOOTFS_MAGIC 0xa56d3ff9u

enum {
    BOOTFS_HEADER_SIZE = 16,
    BOOTFS_ENTRY_SIZE = 12, /* before the name */
    BOOTFS_MAX_NAME_SIZE = 255,
    BOOTFS_MAX_ENTRIES = 1 << 20,
};

struct bootpkg_bootfs {
    struct bootpkg_span bytes;
    struct bootpkg_span directory;
};

/* An entry is known by its position: its offset in the directory. The first is at 0. */
struct bootpkg_bootfs_entry {
    struct bootpkg_span name, contents;
    uint32_t offset; /* of the contents in the image */
    uint32_t next;   /* the following entry's position */
};

/* Find the directory. Fails with TRUNCATED, MALFORMED or OVER_LIMIT. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_open(struct bootpkg_span bytes,
                                                         struct bootpkg_bootfs *bootfs,
                                                         struct bootpkg_error *error);

/* Check one entry by itself. Fails with TRUNCATED or MALFORMED. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_bootfs_check(const struct bootpkg_bootfs *bootfs,
                                                          uint32_t position,
                                                          struct bootpkg_bootfs_entry *entry,
                                                          struct bootpkg_error *error);

/* The order of upstream's `zbi`: segment by segment, as if '/' were the lowest byte. */
int bootpkg_bootfs_compare(struct bootpkg_span a, struct bootpkg_span b);

/* These are safe on an unchecked entry too: what lies out of bounds is empty. */

struct bootfs_extent {
    uint32_t size, offset;
};

static inline struct bootfs_extent bootfs_extent(const struct bootpkg_bootfs *bootfs,
                                                 uint32_t position)
{
    uint64_t both = load64(bootfs->directory, position + 4ull);
    return (struct bootfs_extent){(uint32_t)both, (uint32_t)(both >> 32)};
}

static inline struct bootpkg_span bootfs_body(const struct bootpkg_bootfs *bootfs,
                                              uint32_t position)
{
    struct bootpkg_span body;
    struct bootfs_extent extent = bootfs_extent(bootfs, position);
    span_slice(bootfs->bytes, extent.offset, extent.size, &body);
    return body;
}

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
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_check_padding(struct bootpkg_span name,
                                                           struct bootpkg_span body,
                                                           struct bootpkg_error *error);

static inline size_t bootfs_entry_size(size_t name_size)
{
    return round_up(BOOTFS_ENTRY_SIZE + name_size + 1, 4);
}

#endif
