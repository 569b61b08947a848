/* Walking a fuchsia.data.Dictionary, such as the one that a manifest has for its runner. */
#ifndef BOOTPKG_BASE_DICTIONARY_H
#define BOOTPKG_BASE_DICTIONARY_H

#include "base/fidl.h"

enum {
    DICTIONARY_ENTRIES = 1 /* the one field of its table */
};

/* The ordinal of an entry's value. */
enum dictionary_value {
    VALUE_STRING = 1,
    VALUE_STRINGS = 2,
    VALUE_DICTIONARIES = 3
};

enum {
    MAX_ELEMENTS = 1024, /* entries, or elements of a value */
    MAX_VALUE_STRING = 32768
};

/* The entries that are still to be read. */
struct dictionary {
    struct bootpkg_span entries;
    struct bootpkg_fidl rest;
};

/*@ predicate is_dictionary(struct dictionary dictionary) =
        readable(dictionary.entries) && is_cursor(dictionary.rest); */

/* Start from the field DICTIONARY_ENTRIES. If that is absent, there are none. */
/*@ requires is_cursor(entries.payload);
    assigns *entries.payload.mistake;
    ensures is_dictionary(\result) && shares(\result.rest, entries.payload); */
struct dictionary bootpkg_dictionary_open(struct bootpkg_fidl_field entries);

/*@ requires \valid(dictionary) && is_dictionary(*dictionary) && \valid(key) && \valid(value);
    assigns dictionary->entries, dictionary->rest.rest, *dictionary->rest.mistake, *key, *value;
    ensures is_dictionary(*dictionary);
    ensures \result ==> dictionary->entries.size < \old(dictionary->entries.size) &&
        readable(*key) && shares(value->payload, dictionary->rest); */
bool bootpkg_dictionary_next(struct dictionary *dictionary, struct bootpkg_span *key,
                             struct bootpkg_fidl_field *value);

#endif
