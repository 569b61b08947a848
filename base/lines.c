#include "base/lines.h"

struct bootpkg_line bootpkg_line_at(struct bootpkg_span text, uint32_t offset)
{
    struct bootpkg_span rest = span_after(text, offset);
    /* No valid line ends sooner. If this one does, its line feed lands in the key or the hash. */
    const size_t shortest = HASH_DIGITS + 1;
    if (rest.size <= shortest)
        return (struct bootpkg_line){span_first(rest, 0), span_after(rest, 1),
                                     rest.size ? (uint32_t)text.size : UINT32_MAX};
    size_t size = shortest + bootpkg_span_find(span_after(rest, shortest), '\n');
    uint32_t next = offset + (uint32_t)size + (size < rest.size ? 1 : 0);
    if (size < rest.size && size > shortest && rest.data[size - 1] == '\r')
        size--;
    return (struct bootpkg_line){span_of(rest.data, size - shortest),
                                 span_of(rest.data + size - HASH_DIGITS, HASH_DIGITS), next};
}

const char *bootpkg_line_check(struct bootpkg_span text, uint32_t offset,
                               const struct bootpkg_line *line)
{
    if (load8(text, offset + line->key.size) != '=' ||
        bootpkg_span_find(line->key, '\n') < line->key.size ||
        !bootpkg_is_hash_text(line->hash_text))
        return "it does not end in '=' and 64 hex digits";
    return NULL;
}
