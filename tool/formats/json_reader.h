/* Reads users' JSON files through json-c. On a mistake a call dies, naming file and place. */
#ifndef BOOTPKG_TOOL_FORMATS_JSON_READER_H
#define BOOTPKG_TOOL_FORMATS_JSON_READER_H

#include "tool/support/memory.h"

struct json_value {
    struct json_object *object; /* null if the value is absent or null */
    const char *file;
    const char *place; /* such as "blobs[2].merkle" */
};

typedef LIST(struct json_value) json_list;

/* Comments, trailing commas, single quotes and bare keys are allowed. */
struct json_value json_parse(struct bootpkg_span bytes, const char *path);

/* An absent object has no members, and an absent array no elements. */
struct json_value json_member(struct json_value object, const char *key);
text_list json_keys(struct json_value object);
json_list json_elements(struct json_value array);
bool json_is_array(struct json_value value);

const char *json_as_text(struct json_value value);
uint64_t json_as_size(struct json_value value);
struct bootpkg_hash json_as_hash(struct json_value value);

#endif
