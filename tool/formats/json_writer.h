/* Writes indented JSON as it goes, so that output needs no memory. `key` is null in an array. */
#ifndef BOOTPKG_TOOL_FORMATS_JSON_WRITER_H
#define BOOTPKG_TOOL_FORMATS_JSON_WRITER_H

#include "tool/support/memory.h"
#include <stdio.h>

struct json_writer {
    FILE *stream;
    unsigned depth;
    bool has_members;
};

/* `bracket` is one of "{[" to begin, and one of "}]" to end. */
void json_begin(struct json_writer *json, const char *key, char bracket);
void json_end(struct json_writer *json, char bracket);

/* Null becomes null. A byte that is not UTF-8 becomes U+FFFD. */
void json_bytes(struct json_writer *json, const char *key, struct bootpkg_span text);
void json_text(struct json_writer *json, const char *key, const char *text);
void json_texts(struct json_writer *json, const char *key, text_list texts);

void json_number(struct json_writer *json, const char *key, uint64_t number);
void json_flag(struct json_writer *json, const char *key, bool flag);

#endif
