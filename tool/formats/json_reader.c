#include "tool/formats/json_reader.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <bootpkg/merkle.h>
#include <inttypes.h>

static struct json_value written_as(struct json_value value, const struct json_node *node)
{
    value.node = node->kind == JSON_NULL ? NULL : node;
    value.line = node->line;
    value.is_written = true;
    return value;
}

static struct json_value absent_from(struct json_value parent)
{
    struct json_value *kept = allocate(1, sizeof parent);
    *kept = parent;
    return (struct json_value){.file = parent.file, .parent = kept, .line = parent.line};
}

static struct json_value parse(struct bootpkg_span bytes, const char *path, const char **slip)
{
    struct json_value top = written_as((struct json_value){.file = path},
                                       json5_parse(decode_text(bytes, path), path, slip));
    if (!top.node)
        json_must_be(top, "an object or an array");
    return top;
}

struct json_value json_parse(struct bootpkg_span bytes, const char *path)
{
    const char *slip;
    return parse(bytes, path, &slip);
}

struct json_value json_parse_strictly(struct bootpkg_span bytes, const char *path)
{
    const char *slip;
    struct json_value top = parse(bytes, path, &slip);
    if (slip)
        die("%s", slip);
    return top;
}

const char *json_place(struct json_value value)
{
    const char *place = "";
    for (; value.parent; value = *value.parent) {
        if (value.key)
            place = text_from("%s%s%s", value.parent->parent ? "." : "", value.key, place);
        else
            place = text_from("[%zu]%s", value.index, place);
    }
    return place;
}

const char *json_where(struct json_value value)
{
    return text_from("%s: line %zu: %s", value.file, value.line,
                     value.parent ? text_from("'%s'", json_place(value)) : "the top level");
}

void json_refuse(struct json_value value, const char *format, ...)
{
    char *cause;
    FORMAT_ARGUMENTS(cause, format);
    die("%s %s", json_where(value), cause);
}

void json_must_be(struct json_value value, const char *wanted)
{
    json_refuse(value, "%s %s", value.is_written ? "must be" : "is missing; it must be", wanted);
}

enum json_kind json_kind(struct json_value value)
{
    return value.node ? value.node->kind : JSON_NULL;
}

bool json_is_array(struct json_value value)
{
    return json_kind(value) == JSON_ARRAY;
}

void json_require(struct json_value value, enum json_kind kind)
{
    static const char *const names[] = {
        [JSON_NULL] = "null",
        [JSON_BOOL] = "true or false",
        [JSON_INTEGER] = "a whole number",
        [JSON_OTHER_NUMBER] = "a number",
        [JSON_STRING] = "a string",
        [JSON_ARRAY] = "an array",
        [JSON_OBJECT] = "an object",
    };
    if (json_kind(value) != kind)
        json_must_be(value, names[kind]);
}

struct json_value json_member(struct json_value object, const char *key)
{
    struct json_value member = absent_from(object);
    member.key = key;
    if (!object.node)
        return member;
    json_require(object, JSON_OBJECT);
    const struct json_node *node = map_get(&object.node->members, bootpkg_text(key));
    return node ? written_as(member, node) : member;
}

text_list json_keys(struct json_value object)
{
    text_list keys = {0};
    if (!object.node)
        return keys;
    json_require(object, JSON_OBJECT);
    FOR_EACH (member, object.node->items)
        APPEND(keys, (*member)->key);
    return keys;
}

json_list json_elements(struct json_value array)
{
    json_list elements = {0};
    if (!array.node)
        return elements;
    json_require(array, JSON_ARRAY);
    for (struct json_value element = absent_from(array); element.index < array.node->items.count;
         element.index++)
        APPEND(elements, written_as(element, array.node->items.items[element.index]));
    return elements;
}

struct bootpkg_span json_as_bytes(struct json_value value)
{
    json_require(value, JSON_STRING);
    return value.node->text;
}

const char *json_as_text(struct json_value value)
{
    struct bootpkg_span text = json_as_bytes(value);
    if (bootpkg_span_find(text, 0) < text.size)
        json_must_be(value, "a string without a NUL");
    return (const char *)text.data;
}

bool json_as_bool(struct json_value value)
{
    json_require(value, JSON_BOOL);
    return value.node->magnitude;
}

static bool is_within(const struct json_node *integer, int64_t least, uint64_t most)
{
    if (integer->is_negative)
        return least < 0 && integer->magnitude <= -(uint64_t)least;
    if (least > 0 && integer->magnitude < (uint64_t)least)
        return false;
    return integer->magnitude <= most;
}

uint64_t json_as_integer(struct json_value value, int64_t least, uint64_t most)
{
    if (json_kind(value) != JSON_INTEGER || !is_within(value.node, least, most))
        json_must_be(value, text_from("a whole number from %" PRId64 " to %" PRIu64, least, most));
    return value.node->is_negative ? -value.node->magnitude : value.node->magnitude;
}

uint64_t json_as_size(struct json_value value)
{
    return json_as_integer(value, 0, UINT64_MAX);
}

struct bootpkg_hash json_as_hash(struct json_value value)
{
    struct bootpkg_hash hash;
    if (!bootpkg_hash_parse(bootpkg_text(json_as_text(value)), &hash))
        json_must_be(value, "64 hex digits");
    return hash;
}
