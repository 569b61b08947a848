/* An image in the making: what was asked for and by whom, before conflicts are settled. */
#ifndef BOOTPKG_TOOL_EDIT_DRAFT_H
#define BOOTPKG_TOOL_EDIT_DRAFT_H

#include "tool/formats/file_list.h"
#include "tool/formats/zbi_writer.h"
#include "tool/image/catalog.h"

struct draft_file {
    const char *path;
    struct input contents;
    const char *origin;
    const struct image *image; /* the input that it is from, if any */
};

struct draft_package {
    struct index_entry entry;
    const char *origin;
};

struct draft_item {
    uint32_t type;
    struct bootpkg_span payload;
};

/* Add input images first: under `replace`, what comes later wins. */
struct draft {
    bool replace, ignore_crc;
    unsigned index_forms;                  /* 0: those of the inputs, or else lines */
    const struct compression *compression; /* null: zstd, and an untouched item keeps its bytes */
    LIST(struct image *) images;
    LIST(struct draft_item) items;
    text_list cmdline;
    LIST(struct draft_file) files;
    LIST(struct draft_package) packages;
    struct map manifests_seen;
    index_entries removed_packages;
};

#define DELIVERY_BLOB_MAGIC TEXT("\xfc\x1a\xb1\x0b")

/* A compressed blob, as blobfs and Fxfs take them. */
static inline bool is_delivery_blob(struct bootpkg_span bytes)
{
    return span_starts_with(bytes, DELIVERY_BLOB_MAGIC);
}

/* 0 for a file that is no index. */
static inline unsigned draft_index_form(const struct draft_file *file)
{
    if (same_text(file->path, INDEX_LINES_PATH))
        return INDEX_LINES;
    return same_text(file->path, INDEX_JSON_PATH) ? INDEX_JSON : 0;
}

struct bootpkg_span format_index(index_entries index, enum index_form form);

void draft_image(struct draft *draft, struct image *image);

/* A package's manifest, folder or archive, with its subpackages. */
void draft_package_file(struct draft *draft, const char *path, const char *named_in);

void draft_index_entry(struct draft *draft, struct index_entry entry, const char *origin);
void draft_listed_files(struct draft *draft, file_list files);
void draft_file(struct draft *draft, const char *path, struct input contents, const char *origin);
void draft_blob(struct draft *draft, const struct bootpkg_hash *root, struct input contents,
                const char *origin);

bool has_input_bootfs(const struct draft *draft);

/* Check every blob, settle conflicts and write the index. */
bootfs_files settle_bootfs(struct draft *draft);

/* Stage the ZBI: the kernel, the inputs' other items, new ones, the command line, the BOOTFS. */
void stage_draft(struct draft *draft, const char *path);

#endif
