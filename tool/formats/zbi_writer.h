/* Laying out BOOTFS and ZBI files, as pieces that borrow their bytes. */
#ifndef BOOTPKG_TOOL_FORMATS_ZBI_WRITER_H
#define BOOTPKG_TOOL_FORMATS_ZBI_WRITER_H

#include "tool/formats/codec.h"

struct bootfs_file {
    const char *path;
    struct input contents;
    struct bootpkg_hash root;
};

typedef LIST(struct bootfs_file) bootfs_files;

struct zbi_writer {
    span_list pieces;
    size_t size;
};

void zbi_copy_item(struct zbi_writer *zbi, const struct bootpkg_zbi_item *item);
void zbi_add_item(struct zbi_writer *zbi, uint32_t type, struct bootpkg_span payload);
/* Zircon would take a byte-order mark for part of an option's name, so this drops each text's. */
const char *join_cmdline(text_list texts);

void zbi_add_cmdline(struct zbi_writer *zbi, const char *text);

/* To lay out a BOOTFS by hand. Its front is the header and the directory, in whole pages. */
void bootfs_add_entry(struct buffer *directory, struct bootpkg_span name, size_t size,
                      size_t offset);
struct buffer bootfs_front(struct buffer directory);

/* A BOOTFS that is already laid out. */
void zbi_add_plain_bootfs(struct zbi_writer *zbi, input_list pieces);

/* Another ZBI's item. The header is new, so the CRC is right even if it was wrong or absent. */
void zbi_add_compressed_bootfs(struct zbi_writer *zbi, const struct bootpkg_zbi_item *item);

/* The container's header, and then all the items. */
span_list zbi_finish(const struct zbi_writer *zbi);

/*
 * End the ZBI with a BOOTFS, and stage it as `path`, writing as it compresses. Sorts the files as
 * upstream does. Those with one root share one body.
 */
void zbi_stage_with_bootfs(struct zbi_writer *zbi, bootfs_files files,
                           struct compression compression, const char *path);

#endif
