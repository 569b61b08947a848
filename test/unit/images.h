/* Making images, and breaking them. */
#ifndef BOOTPKG_TEST_UNIT_IMAGES_H
#define BOOTPKG_TEST_UNIT_IMAGES_H

#include "test/unit/check.h"

/* Any root will do. */
#define ROOT "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

/* A list of these ends with a null name. A null body is empty. */
struct file {
    const char *name, *body;
};
#define FILES(...) ((const struct file[]){__VA_ARGS__, {0}})

/* The files are written in the order given, unchecked, and share no pages. */
struct bootpkg_span bootfs_of(const struct file *files);
struct bootpkg_span far_of(const struct file *files);

/* Under its true root. */
struct bootpkg_blob blob_of(struct bootpkg_span bytes);

/* What a workspace's stated size includes for sorting meta/contents. */
enum {
    SPARE_WORKSPACE = 1024
};

/* With no spare workspace, so that the sanitizer guards the end of what is used. */
enum bootpkg_status open_blobs(const struct bootpkg_blob *blobs, size_t count,
                               struct bootpkg_span index, enum bootpkg_verify verify,
                               struct bootpkg_resolver **resolver, struct bootpkg_error *cause);

struct breakage {
    size_t offset;
    uint32_t value;
    enum bootpkg_status status;
    const char *message;
};

/* A copy with one 32-bit field changed. */
struct bootpkg_span broken(struct bootpkg_span good, size_t offset, uint32_t value);

/* The whole must open, and every shorter part must be TRUNCATED. */
void cut_everywhere(struct bootpkg_span whole, enum bootpkg_status (*open)(struct bootpkg_span));

#endif
