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

/* What is `left` never grows, so a loop ends if each turn has `advanced`. */
/*@ predicate is_json(struct bootpkg_json json) =
        readable(json.rest) && (json.failed ==> json.rest.size == 0);
    logic integer left(struct bootpkg_json json) = json.failed ? 0 : json.rest.size + 1;
    predicate continued(struct bootpkg_json json, struct bootpkg_json old) =
        is_json(json) && left(json) <= left(old);
    predicate advanced(struct bootpkg_json json, struct bootpkg_json old) =
        is_json(json) && (json.failed || left(json) < left(old)); */

/*
 * A decoded string. Our keys and values are short and ASCII, so a long one is cut, and an escape
 * outside ASCII becomes 0xff.
 */
struct bootpkg_json_string {
    size_t size;
    uint8_t bytes[MAX_JSON_STRING];
};

/*@ requires \valid_read(string) && string->size <= MAX_JSON_STRING;
    assigns \nothing; ensures readable(\result) && \result.size == string->size; */
static inline struct bootpkg_span json_span(const struct bootpkg_json_string *string)
{
    return span_of(string->bytes, string->size);
}

/* Read the "{" of an object. */
/*@ requires \valid(json) && is_json(*json); assigns *json; ensures advanced(*json, \old(*json)); */
void bootpkg_json_enter(struct bootpkg_json *json);

/* Move to the next key of an object; at its end, read the "}" and return false. */
/*@ requires \valid(json) && is_json(*json);
    assigns *json;
    ensures \result ? !json->failed && continued(*json, \old(*json)) :
        advanced(*json, \old(*json)); */
bool bootpkg_json_more(struct bootpkg_json *json);

/* Read a key and its ":". */
/*@ requires \valid(json) && is_json(*json) && \valid(key);
    assigns *json, *key;
    ensures advanced(*json, \old(*json)) && key->size <= MAX_JSON_STRING;
    ensures !json->failed ==> left(*json) + key->size + 2 <= left(\old(*json)); */
void bootpkg_json_key(struct bootpkg_json *json, struct bootpkg_json_string *key);

/*@ requires \valid(json) && is_json(*json) && \valid(string);
    assigns *json, *string;
    ensures advanced(*json, \old(*json)) && string->size <= MAX_JSON_STRING;
    ensures string->size > 0 || !json->failed ==> left(*json) + string->size < left(\old(*json)); */
void bootpkg_json_string(struct bootpkg_json *json, struct bootpkg_json_string *string);

/* Check and pass over any value, nested up to 64 deep. */
/*@ requires \valid(json) && is_json(*json);
    assigns *json; ensures continued(*json, \old(*json)); */
void bootpkg_json_skip(struct bootpkg_json *json);

/* Whether the whole text has been read without a mistake. */
/*@ requires \valid(json) && is_json(*json);
    assigns *json; ensures continued(*json, \old(*json)); */
bool bootpkg_json_finish(struct bootpkg_json *json);

#endif
