/* A kernel command line: words between spaces or control bytes. */
#ifndef BOOTPKG_BASE_CMDLINE_H
#define BOOTPKG_BASE_CMDLINE_H

#include "base/span.h"

/* An editor may start a file with one. A shell drops the NULs of UTF-16, and leaves its mark. */
static inline struct bootpkg_span without_byte_order_mark(struct bootpkg_span word)
{
    if (!span_skip(&word, TEXT("\xef\xbb\xbf")) && !span_skip(&word, TEXT("\xff\xfe")))
        span_skip(&word, TEXT("\xfe\xff"));
    return word;
}

/* Take the next word, which may be empty; false at the end. */
static inline bool cmdline_next(struct bootpkg_span *rest, struct bootpkg_span *word)
{
    size_t size = 0, left = rest->size;
    while (load8(*rest, size) > ' ')
        size++;
    *word = span_first(*rest, size);
    *rest = span_after(*rest, size + 1);
    *word = without_byte_order_mark(*word);
    return left;
}

/* What follows `key` in the last word that starts with it; else null data. */
static inline struct bootpkg_span cmdline_value(struct bootpkg_span cmdline,
                                                struct bootpkg_span key)
{
    struct bootpkg_span value = NO_SPAN;
    for (struct bootpkg_span word; cmdline_next(&cmdline, &word);)
        if (span_skip(&word, key))
            value = word;
    return value;
}

#endif
