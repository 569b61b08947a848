/* U-Boot's FIT: a device tree whose /images node holds the parts, or says where they lie. */
#ifndef BOOTPKG_TOOL_FORMATS_FIT_H
#define BOOTPKG_TOOL_FORMATS_FIT_H

#include "tool/support/memory.h"

struct fit_part {
    const char *name;
    const char *type, *compression; /* as stated, or "" */
    struct bootpkg_span data;
};

struct fit {
    const char *flaw;            /* why the tree cannot be read; if set, the rest is void */
    LIST(struct fit_part) parts; /* none if it is some other device tree */
    size_t size;                 /* of the tree, and the parts that follow it */
    bool is_signed;
};

/* Why libfdt must not be given a tree, FIT or not; null if it may. `file` is aligned to 8 bytes. */
const char *device_tree_flaw(struct bootpkg_span file);

/* `file` is aligned to 8 bytes. Hashes and signatures are not checked. */
struct fit read_fit(struct bootpkg_span file);

#endif
