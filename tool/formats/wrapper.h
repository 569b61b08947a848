/* The files that boot loaders take, and the ZBIs that lie in them. */
#ifndef BOOTPKG_TOOL_FORMATS_WRAPPER_H
#define BOOTPKG_TOOL_FORMATS_WRAPPER_H

#include "tool/support/memory.h"

#define DEVICE_TREE_MAGIC "\xd0\x0d\xfe\xed"

enum {
    MOST_ZBIS = 1024
};

/* Only its header has been looked at. */
struct found_zbi {
    struct bootpkg_span bytes; /* as many as it states, or as are there */
    const char *place;         /* "at offset 65536 of the kernel" */
    bool is_in_ramdisk;
};
typedef LIST(struct found_zbi) found_zbis;

struct wrapper {
    const char *name;        /* "an Android boot image"; null if the file is no wrapper */
    found_zbis zbis;         /* at least one */
    size_t size;             /* of what its header accounts for */
    bool is_signed;          /* by a signature of its own, which is not checked */
    const char *closed_part; /* says which could not be searched, if any */
    text_list bad_crcs;
    const char *flaw; /* why its header was of no use, so that the whole file was searched */
};

/* Whether it starts as an Android boot or vendor boot image, a U-Boot image, or a boot shim. */
bool is_wrapper(struct bootpkg_span bytes);

/* Open one, unpacking gzip, LZ4F and zstd. Dies if it is truncated, past a limit or has no ZBI. */
struct wrapper open_wrapper(const char *path, struct bootpkg_span bytes);

/* The next ZBI that has items, at any offset; `*rest` moves past it. Null data if there is none. */
struct bootpkg_span next_zbi(struct bootpkg_span *rest);

#endif
