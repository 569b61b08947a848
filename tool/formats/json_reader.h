/* Reads users' JSON and JSON5 files. On a mistake a call dies, naming file, line and place. */
#ifndef BOOTPKG_TOOL_FORMATS_JSON_READER_H
#define BOOTPKG_TOOL_FORMATS_JSON_READER_H

#include "tool/formats/json5.h"

struct json_value {
    const struct json_node *node; /* null if the value is absent or null */
    const char *file;
    const struct json_value *parent; /* null at the top level */
    const char *key;                 /* null for an element, which has an index */
    size_t index;
    size_t line;     /* if it is absent, that of what should hold it */
    bool is_written; /* tells null from absent */
};

typedef LIST(struct json_value) json_list;

/* The first reads through the slips that json5_parse() lists, and the second refuses them. */
struct json_value json_parse(struct bootpkg_span bytes, const char *path);
struct json_value json_parse_strictly(struct bootpkg_span bytes, const char *path);

/* Such as "blobs[2].merkle". */
const char *json_place(struct json_value value);

/* How a message starts, such as "a.json: line 3: 'blobs[2].merkle'". */
const char *json_where(struct json_value value);
PRINTF_LIKE(2) _Noreturn void json_refuse(struct json_value value, const char *format, ...);

/* Refuse a value that is absent, or is not what is `wanted`, such as "a string". */
_Noreturn void json_must_be(struct json_value value, const char *wanted);

enum json_kind json_kind(struct json_value value);
bool json_is_array(struct json_value value);
void json_require(struct json_value value, enum json_kind kind);

/* An absent object has no members, and an absent array no elements. */
struct json_value json_member(struct json_value object, const char *key);
text_list json_keys(struct json_value object);
json_list json_elements(struct json_value array);

struct bootpkg_span json_as_bytes(struct json_value value); /* a string that may hold a NUL */
const char *json_as_text(struct json_value value);
bool json_as_bool(struct json_value value);
uint64_t json_as_size(struct json_value value);
struct bootpkg_hash json_as_hash(struct json_value value);

/* A whole number from `least` to `most`. A negative one comes in two's complement. */
uint64_t json_as_integer(struct json_value value, int64_t least, uint64_t most);

#endif
