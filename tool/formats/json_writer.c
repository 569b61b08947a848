#include "tool/formats/json_writer.h"
#include <inttypes.h>

static void write_string(FILE *stream, struct bootpkg_span text)
{
    fputc('"', stream);
    while (text.size) {
        size_t size = bootpkg_utf8_size(text);
        uint8_t lead = text.data[0];
        if (!size)
            fputs("\\ufffd", stream);
        else if (lead == '"' || lead == '\\')
            fprintf(stream, "\\%c", lead);
        else if (bootpkg_printable_size(text))
            fwrite_unlocked(text.data, 1, size, stream);
        else if (span_starts_with(text, TEXT("\u2028")))
            fputs("\\u2028", stream);
        else if (span_starts_with(text, TEXT("\u2029")))
            fputs("\\u2029", stream);
        else /* a control character, whose last byte is its code */
            fprintf(stream, "\\u%04x", text.data[size - 1]);
        text = span_after(text, size ? size : 1);
    }
    fputc('"', stream);
}

static void start_member(struct json_writer *json, const char *key)
{
    if (json->depth)
        fprintf(json->stream, "%s\n%*s", json->has_members ? "," : "", 2 * (int)json->depth, "");
    if (key) {
        write_string(json->stream, bootpkg_text(key));
        fputs(": ", json->stream);
    }
    json->has_members = true;
}

void json_begin(struct json_writer *json, const char *key, char bracket)
{
    start_member(json, key);
    fputc(bracket, json->stream);
    json->depth++;
    json->has_members = false;
}

void json_end(struct json_writer *json, char bracket)
{
    json->depth--;
    if (json->has_members)
        fprintf(json->stream, "\n%*s", 2 * (int)json->depth, "");
    fprintf(json->stream, "%c%s", bracket, json->depth ? "" : "\n");
    json->has_members = true;
}

void json_bytes(struct json_writer *json, const char *key, struct bootpkg_span text)
{
    start_member(json, key);
    if (text.data)
        write_string(json->stream, text);
    else
        fputs("null", json->stream);
}

void json_text(struct json_writer *json, const char *key, const char *text)
{
    json_bytes(json, key, text ? bootpkg_text(text) : NO_SPAN);
}

void json_texts(struct json_writer *json, const char *key, text_list texts)
{
    json_begin(json, key, '[');
    FOR_EACH (text, texts)
        json_text(json, NULL, *text);
    json_end(json, ']');
}

void json_number(struct json_writer *json, const char *key, uint64_t number)
{
    start_member(json, key);
    fprintf(json->stream, "%" PRIu64, number);
}

void json_flag(struct json_writer *json, const char *key, bool flag)
{
    start_member(json, key);
    fputs(flag ? "true" : "false", json->stream);
}
