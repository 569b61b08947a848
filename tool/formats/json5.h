/* JSON5 text as a tree that keeps lines, and whole numbers exactly. json_reader.h is its front. */
#ifndef BOOTPKG_TOOL_FORMATS_JSON5_H
#define BOOTPKG_TOOL_FORMATS_JSON5_H

#include "tool/support/memory.h"

enum json_kind {
    JSON_NULL,
    JSON_BOOL,
    JSON_INTEGER,
    JSON_OTHER_NUMBER, /* it has a point or an exponent, is not finite, or is beyond 64 bits */
    JSON_STRING,
    JSON_ARRAY,
    JSON_OBJECT,
};

struct json_node {
    enum json_kind kind;
    bool is_negative;
    uint64_t magnitude;       /* of an integer or a bool */
    struct bootpkg_span text; /* of a string; a NUL follows it */
    const char *key;          /* of an object's member */
    size_t line;              /* where it starts; for a member, where its key does */
    LIST(struct json_node *) items;
    struct map members; /* an object's items, by key */
};

/*
 * Parse valid UTF-8, or die naming `path` and the line. A repeated key is refused.
 *
 * A few slips that leave no doubt are read all the same: `True`, `007`, a bare key that starts with
 * a digit, a line break or half a surrogate pair in a string. `*slip` is the message for the first,
 * or null.
 */
struct json_node *json5_parse(const char *text, const char *path, const char **slip);

#endif
