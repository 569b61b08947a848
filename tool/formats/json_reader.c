#include "tool/formats/json_reader.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <bootpkg/merkle.h>
#include <json-c/json.h>

#define SPACE " \t\r\n"
#define WORD "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_$"

/* The size of the string, comment or word that starts `text`; else 1. */
static size_t token_size(const char *text)
{
    size_t size = 1;
    if (text[0] == '"' || text[0] == '\'') {
        while (text[size] && text[size] != text[0])
            size += text[size] == '\\' && text[size + 1] ? 2 : 1;
        return size + (text[size] != 0);
    }
    if (strncmp(text, "//", 2) == 0)
        return strcspn(text, "\r\n");
    if (strncmp(text, "/*", 2) == 0) {
        const char *end = strstr(text + 2, "*/");
        return end ? (size_t)(end + 2 - text) : strlen(text);
    }
    size = strspn(text, WORD);
    return size ? size : 1;
}

static bool is_comment(const char *text)
{
    return text[0] == '/' && token_size(text) > 1;
}

static bool is_followed_by_colon(const char *text)
{
    while (*text && (strchr(SPACE, *text) || is_comment(text)))
        text += token_size(text);
    return *text == ':';
}

/* A bare word, or a string in either kind of quotes, as a string in double quotes. */
static void add_quoted(struct buffer *plain, struct bootpkg_span token)
{
    if (token.data[0] == '"' || token.data[0] == '\'')
        token = span_after(span_first(token, token.size - 1), 1);
    buffer_add(plain, TEXT("\""));
    while (token.size) {
        struct bootpkg_span piece = span_first(token, token.data[0] == '\\' ? 2 : 1);
        buffer_add(plain, span_equal(piece, TEXT("\\'"))  ? TEXT("'")
                          : span_equal(piece, TEXT("\"")) ? TEXT("\\\"")
                                                          : piece);
        token = span_after(token, piece.size);
    }
    buffer_add(plain, TEXT("\""));
}

/* Rewrite what json-c does not take, and refuse a repeated key, of which it would keep the last. */
static struct buffer plain_json(const char *text, const char *path)
{
    struct buffer plain = {0};
    LIST(struct map) keys = {0}; /* of each open object */
    for (size_t size; *text; text += size) {
        size_t start = plain.size;
        size = token_size(text);
        bool is_string =
            (text[0] == '"' || text[0] == '\'') && size > 1 && text[size - 1] == text[0];
        bool is_key = (is_string || strchr(WORD, text[0])) && is_followed_by_colon(text + size);
        if (is_string || is_key)
            add_quoted(&plain, span_of(text, size));
        else if (!is_comment(text))
            buffer_add(&plain, span_of(text, size));
        else
            for (size_t i = 0; i < size; i++)
                buffer_add(&plain, text[i] == '\n' ? TEXT("\n") : TEXT(" "));

        if (text[0] == '{')
            APPEND(keys, (struct map){0});
        keys.count -= text[0] == '}' && keys.count;
        struct bootpkg_span added = span_after(buffer_span(plain), start);
        if (is_key && keys.count && !set_add(&keys.items[keys.count - 1], added))
            die("%s: the key %.*s is given twice in one object", path, SPAN(added));
    }
    buffer_add_number(&plain, 0, 1);
    return plain;
}

struct json_value json_parse(struct bootpkg_span bytes, const char *path)
{
    struct buffer plain = plain_json(decode_text(bytes, path), path);
    const char *text = (const char *)plain.data;
    struct json_tokener *tokener = json_tokener_new();
    if (!tokener || plain.size > INT32_MAX)
        die("%s: it is too large to read as JSON", path);
    struct json_object *object = json_tokener_parse_ex(tokener, text, (int)plain.size);
    enum json_tokener_error error = json_tokener_get_error(tokener);
    size_t end = min_size(json_tokener_get_parse_end(tokener), plain.size - 1), line = 1;
    json_tokener_free(tokener);
    if (object && !text[end + strspn(text + end, SPACE)])
        return (struct json_value){object, path, ""};
    for (size_t i = 0; i < end; i++)
        line += text[i] == '\n';
    die("%s: line %zu: not valid JSON: %s", path, line,
        error ? json_tokener_error_desc(error) : "expected one object or array");
}

static _Noreturn void reject(struct json_value value, const char *wanted)
{
    const char *place = value.place[0] ? text_from("'%s'", value.place) : "the top level";
    die("%s: %s %s %s", value.file, place, value.object ? "must be" : "is missing; it must be",
        wanted);
}

static void require(struct json_value value, json_type type, const char *wanted)
{
    if (!json_object_is_type(value.object, type))
        reject(value, wanted);
}

struct json_value json_member(struct json_value object, const char *key)
{
    struct json_value member = {NULL, object.file,
                                object.place[0] ? text_from("%s.%s", object.place, key) : key};
    if (object.object) {
        require(object, json_type_object, "an object");
        json_object_object_get_ex(object.object, key, &member.object);
    }
    return member;
}

text_list json_keys(struct json_value object)
{
    text_list keys = {0};
    if (!object.object)
        return keys;
    require(object, json_type_object, "an object");
    struct json_object_iterator at = json_object_iter_begin(object.object),
                                end = json_object_iter_end(object.object);
    for (; !json_object_iter_equal(&at, &end); json_object_iter_next(&at))
        APPEND(keys, json_object_iter_peek_name(&at));
    return keys;
}

json_list json_elements(struct json_value array)
{
    json_list elements = {0};
    if (!array.object)
        return elements;
    require(array, json_type_array, "an array");
    for (size_t i = 0; i < json_object_array_length(array.object); i++)
        APPEND(elements, (struct json_value){json_object_array_get_idx(array.object, i), array.file,
                                             text_from("%s[%zu]", array.place, i)});
    return elements;
}

bool json_is_array(struct json_value value)
{
    return json_object_is_type(value.object, json_type_array);
}

const char *json_as_text(struct json_value value)
{
    require(value, json_type_string, "a string");
    const char *text = json_object_get_string(value.object);
    if (strlen(text) != (size_t)json_object_get_string_len(value.object))
        reject(value, "a string without a NUL");
    return text;
}

uint64_t json_as_size(struct json_value value)
{
    require(value, json_type_int, "a whole number");
    if (json_object_get_int64(value.object) < 0)
        reject(value, "0 or more");
    return json_object_get_uint64(value.object);
}

struct bootpkg_hash json_as_hash(struct json_value value)
{
    struct bootpkg_hash hash;
    if (!bootpkg_hash_parse(bootpkg_text(json_as_text(value)), &hash))
        reject(value, "64 hex digits");
    return hash;
}
