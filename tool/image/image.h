/* An input of any kind that holds files, opened through the library. */
#ifndef BOOTPKG_TOOL_IMAGE_IMAGE_H
#define BOOTPKG_TOOL_IMAGE_IMAGE_H

#include "far/far.h"
#include "tool/formats/wrapper.h"
#include "tool/image/hashed_bootfs.h"
#include "tool/image/page_crcs.h"
#include "tool/image/store.h"

enum image_kind {
    IMAGE_ZBI,
    IMAGE_BOOTFS,
    IMAGE_FAR,
    IMAGE_ARCHIVE
};

struct image {
    const char *path;
    enum image_kind kind;
    struct bootpkg_span file, bytes; /* the same, but for a ZBI in a wrapper */
    struct wrapper wrapper;
    const char *place; /* where in the wrapper */
    struct bootpkg_options options;
    LIST(struct bootpkg_zbi_item) items; /* a raw BOOTFS counts as one, with no header */
    struct bootpkg_far far;
    struct bootpkg_hash far_package; /* the root of the FAR, or of an archive's meta.far */
    struct store *store;
    struct page_crcs *bootfs_crcs;      /* if hash_and_take_crc() took them */
    const struct hashed_bootfs *hashed; /* if hash_while_decompressing() had anything to do */
};

/* Recognise a file and check its outer layer. Nothing is decompressed yet. */
struct image *read_image(const char *path, struct bootpkg_options options);
struct image *parse_image(const char *path, struct bootpkg_span bytes,
                          struct bootpkg_options options);

/* The contents of an item, which should be a BOOTFS, as an image of their own. */
struct image *item_image(const struct image *image, const struct bootpkg_zbi_item *item);

/* Die unless it is a ZBI or a raw BOOTFS. */
struct image *require_boot_image(struct image *image);

/* For those who will need the roots of a compressed BOOTFS. What goes wrong is kept for later. */
void hash_while_decompressing(struct image *image, enum hashed_files which);

/* Read the BOOTFS once for its blobs and its CRC, where that saves time. A plain one is opened. */
void hash_and_take_crc(struct image *image);

/* A message for each item, or wrapper, whose CRC is wrong. */
text_list bad_crcs(const struct image *image);
void warn_of_bad_crcs(const struct image *image);

/* The first item of that kind, or null. */
const struct bootpkg_zbi_item *kernel_item(const struct image *image);
const struct bootpkg_zbi_item *bootfs_item(const struct image *image);

/* Whether it is a kernel, or a kernel's own storage, which goes where the kernel goes. */
bool belongs_to_kernel(const struct bootpkg_zbi_item *item);

/* Whether it is a factory item that holds a BOOTFS. */
bool is_factory_bootfs(const struct bootpkg_zbi_item *item);

/* The value of a kernel option in the CMDLINE items, given "NAME="; null if there is none. */
const char *kernel_option(const struct image *image, const char *key);

/* "BOOTFS", or for an unknown type its number. */
const char *item_type_name(uint32_t type);

/* The item's payload, decompressed. The first fails as item_contents() does. */
struct bootpkg_span contents_of(const struct image *image, const struct bootpkg_zbi_item *item,
                                struct bootpkg_error *error);
struct bootpkg_span contents_or_die(const struct image *image, const struct bootpkg_zbi_item *item);

/* Give it a store, over the contents of its BOOTFS item. */
void open_image_bootfs(struct image *image, struct bootpkg_span contents);

/* Its files and blobs, opened on first use, even if its index is bad. */
struct store *image_store(struct image *image);

/* The same, for following URLs: it dies if the index is bad. */
struct bootpkg_resolver *image_resolver(struct image *image);

#endif
