#include "base/dictionary.h"

enum {
    ENTRY_SIZE = 2 * FIDL_HEADER_SIZE, /* a string, and a union */
    MAX_DICTIONARY_KEY = 1024
};

struct dictionary bootpkg_dictionary_open(struct bootpkg_fidl_field entries)
{
    struct bootpkg_span headers = NO_SPAN;
    if (entries.ordinal)
        headers = bootpkg_fidl_vector(&entries.payload, bootpkg_fidl_header(&entries), ENTRY_SIZE,
                                      MAX_ELEMENTS);
    return (struct dictionary){headers, entries.payload};
}

bool bootpkg_dictionary_next(struct dictionary *dictionary, struct bootpkg_span *key,
                             struct bootpkg_fidl_field *value)
{
    struct bootpkg_span entry;
    if (!span_take(&dictionary->entries, ENTRY_SIZE, &entry))
        return false;
    *key = bootpkg_fidl_string(&dictionary->rest, entry, MAX_DICTIONARY_KEY);
    *value = bootpkg_fidl_union(&dictionary->rest, span_after(entry, FIDL_HEADER_SIZE));
    return true;
}
