#include "base/lines.h"

struct bootpkg_line bootpkg_line_at(struct bootpkg_span text, uint32_t offset)
{
    struct bootpkg_span rest = span_after(text, offset);
    /* No valid line ends sooner. If this one does, its line feed lands in the key or the hash. */
    size_t shortest = min_size(rest.size, HASH_DIGITS + 1);
    size_t size = shortest + bootpkg_span_find(span_after(rest, shortest), '\n');
    uint32_t next = offset + (uint32_t)min_size(size + 1, rest.size);
    if (size < rest.size && load8(rest, size - 1) == '\r')
        size--;
    size_t key_size = size > HASH_DIGITS ? size - HASH_DIGITS - 1 : 0;
    return (struct bootpkg_line){span_first(rest, key_size),
                                 span_after(span_first(rest, size), key_size + 1), next};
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
