/* Files of KEY=HASH lines: meta/contents, and the package index. */
#ifndef BOOTPKG_BASE_LINES_H
#define BOOTPKG_BASE_LINES_H

#include "base/text.h"

struct bootpkg_line {
    struct bootpkg_span key, hash_text;
    uint32_t next; /* the offset of the following line; UINT32_MAX if this one is past the end */
};

/* Split the line at `offset`, assuming that it is well formed. `text` is under 4 GiB. */
/*@ requires readable(text) && text.size <= UINT32_MAX;
    assigns \nothing;
    ensures readable(\result.key) && readable(\result.hash_text);
    ensures offset < UINT32_MAX ==> offset < \result.next;
    ensures offset < text.size ==>
        offset + \result.key.size + \result.hash_text.size < \result.next <= text.size; */
struct bootpkg_line bootpkg_line_at(struct bootpkg_span text, uint32_t offset);

/* The rule that the line at `offset` breaks, or null. The key's own rules are the caller's. */
/*@ requires readable(text) && \valid_read(line) && readable(line->key) &&
        readable(line->hash_text);
    assigns \nothing; ensures !\result ==> line->hash_text.size == HASH_DIGITS; */
const char *bootpkg_line_check(struct bootpkg_span text, uint32_t offset,
                               const struct bootpkg_line *line);

#endif
