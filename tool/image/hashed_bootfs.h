/* A compressed BOOTFS, whose files are hashed as they come out of the decoder. */
#ifndef BOOTPKG_TOOL_IMAGE_HASHED_BOOTFS_H
#define BOOTPKG_TOOL_IMAGE_HASHED_BOOTFS_H

#include "tool/support/memory.h"
#include <bootpkg/zbi.h>

enum hashed_files {
    BLOBS_ALONE,
    ALL_FILES
};

struct hashed_bootfs {
    struct bootpkg_span bytes; /* null data if it cannot be decompressed */
    struct bootpkg_error error;
    uint32_t item_crc;    /* what the item's bytes give */
    bool are_blobs_sound; /* if not, a resolver finds out what is wrong */
    span_list bodies;     /* those that were hashed, in order */
    const struct bootpkg_hash *roots;
};

/* This refuses nothing: the directory is still to be checked by opening it. */
struct hashed_bootfs *decompress_and_hash(const struct bootpkg_zbi_item *item,
                                          enum hashed_files which);

/* The root of just these bytes in memory; null if they were not hashed. */
const struct bootpkg_hash *known_root(const struct hashed_bootfs *bootfs, struct bootpkg_span body);

#endif
