/*
 * Just enough JSON for pkg_map, meta/package and the subpackage list: objects of strings.
 * The first mistake sets `failed`, and every later call then does nothing.
 */
#ifndef BOOTPKG_BASE_JSON_H
#define BOOTPKG_BASE_JSON_H

#include "base/span.h"

enum {
    MAX_JSON_STRING = 512
};

struct bootpkg_json {
    struct bootpkg_span rest;
    bool at_first_member;
    bool failed;
};

/*
 * A decoded string. Our keys and values are short and ASCII, so a long one is cut, and an escape
 * outside ASCII becomes 0xff.
 */
struct bootpkg_json_string {
    size_t size;
    uint8_t bytes[MAX_JSON_STRING];
};

static inline struct bootpkg_span json_span(const struct bootpkg_json_string *string)
{
    return span_of(string->bytes, string->size);
}

/* Read the "{" of an object. */
void bootpkg_json_enter(struct bootpkg_json *json);

/* Move to the next key of an object; at its end, read the "}" and return false. */
bool bootpkg_json_more(struct bootpkg_json *json);

/* Read a key and its ":". */
void bootpkg_json_key(struct bootpkg_json *json, struct bootpkg_json_string *key);

void bootpkg_json_string(struct bootpkg_json *json, struct bootpkg_json_string *string);

/* Check and pass over any value, nested up to 64 deep. */
void bootpkg_json_skip(struct bootpkg_json *json);

/* Whether the whole text has been read without a mistake. */
bool bootpkg_json_finish(struct bootpkg_json *json);

#endif
