/* What differs between two images: their contents, and not their layout or compression. */
#ifndef BOOTPKG_TOOL_IMAGE_DIFFERENCE_H
#define BOOTPKG_TOOL_IMAGE_DIFFERENCE_H

#include "tool/image/catalog.h"
#include "tool/image/word_changes.h"

/* Of a file whose blob is missing, or a package that cannot be read. */
#define UNKNOWN_SIZE SIZE_MAX

/* Something that both images may have, and what stands for its contents. */
struct thing {
    const char *name;
    struct bootpkg_hash hash;
    size_t size; /* uncompressed; of a package, its meta.far and each of its own blobs once */
    const struct catalog_package *package;
};
typedef LIST(struct thing) things;

struct change {
    const char *name;
    const char *package; /* the one that holds it; null for the image itself */
    const struct thing *before, *after;
};
typedef LIST(struct change) changes;

struct side {
    struct catalog catalog;
    struct map package_sizes; /* by hash */
    things items, packages, files;
    span_list cmdlines;
};

struct difference {
    changes items, packages, files;
    word_changes words;
};

/* Hash all that a ZBI or a raw BOOTFS holds. */
struct side read_side(struct image *image);

struct difference find_difference(const struct side *before, const struct side *after);

#endif
