#ifndef BOOTPKG_BASE_CMDLINE_H
#define BOOTPKG_BASE_CMDLINE_H

#include "base/span.h"

/* What follows `key` in the last word of a kernel command line that starts with it; else null data.
 */
static inline struct bootpkg_span cmdline_value(struct bootpkg_span cmdline,
                                                struct bootpkg_span key)
{
    struct bootpkg_span value = NO_SPAN;
    while (cmdline.size) {
        size_t size = 0;
        while (load8(cmdline, size) > ' ')
            size++;
        struct bootpkg_span word = span_first(cmdline, size);
        if (span_skip(&word, key))
            value = word;
        cmdline = span_after(cmdline, size + 1);
    }
    return value;
}

#endif
