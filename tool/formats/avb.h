/* The footer that Android Verified Boot puts at the end of a partition. */
#ifndef BOOTPKG_TOOL_FORMATS_AVB_H
#define BOOTPKG_TOOL_FORMATS_AVB_H

#include "base/span.h"

struct avb_footer {
    bool is_present;
    const char *flaw;  /* why it cannot be followed; null if it can */
    size_t image_size; /* of what was signed. The rest of the file is AVB's own */
};

/*
 * One that ends `file`, after the `taken` bytes that are known to be something else. Only its
 * layout is checked: no hash, no signature and no key.
 */
struct avb_footer find_avb_footer(struct bootpkg_span file, size_t taken);

#endif
