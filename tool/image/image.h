/* An input of any kind that holds files, opened through the library. */
#ifndef BOOTPKG_TOOL_IMAGE_IMAGE_H
#define BOOTPKG_TOOL_IMAGE_IMAGE_H

#include "far/far.h"
#include "tool/support/memory.h"
#include <bootpkg/bootpkg.h>

enum image_kind {
    IMAGE_ZBI,
    IMAGE_BOOTFS,
    IMAGE_FAR,
    IMAGE_ARCHIVE
};

struct image {
    const char *path;
    enum image_kind kind;
    struct bootpkg_span bytes;
    struct bootpkg_options options;
    LIST(struct bootpkg_zbi_item) items; /* a raw BOOTFS counts as one, with no header */
    struct bootpkg_far far;
    struct bootpkg_hash far_package; /* the root of the FAR, or of an archive's meta.far */
    struct bootpkg_resolver *resolver;
    bool has_index_open;
};

/* Recognise a file and check its outer layer. Nothing is decompressed yet. */
struct image *read_image(const char *path, struct bootpkg_options options);
struct image *parse_image(const char *path, struct bootpkg_span bytes,
                          struct bootpkg_options options);

/* Die unless it is a ZBI or a raw BOOTFS. */
struct image *require_boot_image(struct image *image);

/* A message for each item whose CRC is wrong. */
text_list bad_crcs(const struct image *image);

/* The first item of that kind, or null. */
const struct bootpkg_zbi_item *kernel_item(const struct image *image);
const struct bootpkg_zbi_item *bootfs_item(const struct image *image);

/* The value of a kernel option in the CMDLINE items, given "NAME="; null if there is none. */
const char *kernel_option(const struct image *image, const char *key);

/* "BOOTFS", or for an unknown type its number. */
const char *item_type_name(uint32_t type);

/* The item's payload, decompressed. */
struct bootpkg_span contents_or_die(const struct image *image, const struct bootpkg_zbi_item *item);

/* A resolver with its store open but no index, so that an image with a bad index can be examined.
 */
struct bootpkg_resolver *image_store(struct image *image);
struct bootpkg_resolver *open_bootfs(const char *path, struct bootpkg_span bootfs,
                                     struct bootpkg_options options);

struct bootpkg_resolver *image_resolver(struct image *image);

struct named_blob {
    struct bootpkg_hash root;
    struct bootpkg_span bytes;
};
typedef LIST(struct named_blob) blob_list;

/* A resolver over blobs in memory, whose roots are distinct. */
struct bootpkg_resolver *open_blobs(blob_list blobs, struct bootpkg_options options);

/* Hash every blob on all cores, and return a message for each that is damaged. */
text_list damaged_blobs(struct bootpkg_resolver *resolver);

#endif
