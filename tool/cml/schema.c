#include "tool/cml/schema.h"
#include "merkle/bearssl_names.h"
#include "tool/cml/rules.h"
#include "tool/cml/sections.h"
#include <bearssl_hash.h>
#include <ctype.h>

enum {
    SCHEMA_FIELDS = 1,
    SCHEMA_CHECKSUM = 2,
    SCHEMA_VALUE_SOURCE = 3
};
enum {
    FIELD_KEY = 1,
    FIELD_TYPE = 2,
    FIELD_MUTABILITY = 3
};
enum {
    CHECKSUM_SHA256 = 1,
    SOURCE_PACKAGE_PATH = 1,
    PARAMETER_NESTED_TYPE = 1,
    CONSTRAINT_MAX_SIZE = 1,
    LAYOUT_VECTOR = 11,
    MAX_KEY = 64
};

static bool is_key(const char *key)
{
    size_t size = strspn(key, "abcdefghijklmnopqrstuvwxyz0123456789_");
    return !key[size] && size <= MAX_KEY && islower((uint8_t)key[0]) && key[size - 1] != '_';
}

static unsigned read_layout(struct json_value type)
{
    json_require(type, JSON_OBJECT);
    text_list names = WORDS("bool", "uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32",
                            "int64", "string", "vector");
    return BOOTPKG_CONFIG_BOOL + (unsigned)cml_choice(json_member(type, "type"), names);
}

static uint32_t read_bound(struct json_value type, const char *key)
{
    return (uint32_t)json_as_integer(json_member(type, key), 1, UINT32_MAX);
}

static struct schema_field read_field(const char *key, struct json_value type)
{
    struct schema_field field = {.key = key};
    if (!is_key(key))
        json_refuse(
            type,
            "is a bad key: use up to %d of a-z, 0-9 and '_', with a letter first and no '_' last",
            MAX_KEY);
    unsigned layout = read_layout(type);
    json_list setters = json_elements(json_member(type, "mutability"));
    FOR_EACH (setter, setters)
        cml_choice(*setter, WORDS("parent"));
    field.parent_may_set = setters.count;

    text_list keys = {0};
    APPEND(keys, "type");
    if (layout == LAYOUT_VECTOR) {
        cml_check_keys(type, WORDS("type", "max_count", "element", "mutability"), NO_WORDS);
        field.max_count = read_bound(type, "max_count");
        type = json_member(type, "element");
        layout = read_layout(type);
        if (layout == LAYOUT_VECTOR)
            json_refuse(type, "cannot itself be a vector");
    } else {
        APPEND(keys, "mutability");
    }
    if (layout == BOOTPKG_CONFIG_STRING)
        APPEND(keys, "max_size");
    cml_check_keys(type, keys, NO_WORDS);
    field.type = layout;
    field.max_size = layout == BOOTPKG_CONFIG_STRING ? read_bound(type, "max_size") : 0;
    return field;
}

static int compare_fields(const void *a, const void *b)
{
    return strcmp(((const struct schema_field *)a)->key, ((const struct schema_field *)b)->key);
}

schema_fields read_schema(struct json_value config)
{
    text_list keys = json_keys(config);
    schema_fields fields = {0};
    if (!keys.count)
        json_must_be(config, "an object with at least one field");
    FOR_EACH (key, keys)
        APPEND(fields, read_field(*key, json_member(config, *key)));
    SORT(fields, compare_fields);
    return fields;
}

static struct fidl_value sha256_of(struct bootpkg_span message)
{
    uint8_t digest[br_sha256_SIZE];
    br_sha256_context context;
    br_sha256_init(&context);
    br_sha256_update(&context, message.data, message.size);
    br_sha256_out(&context, digest);
    return fidl_array(KEY(digest));
}

/* Over each key, its bounds, and its layouts counted from 0. Who may set a field is left out. */
struct fidl_value schema_checksum(schema_fields fields)
{
    struct buffer hashed = {0};
    FOR_EACH (field, fields) {
        buffer_add(&hashed, bootpkg_text(field->key));
        if (field->max_count)
            buffer_add_number(&hashed, field->max_count, sizeof field->max_count);
        if (field->max_size)
            buffer_add_number(&hashed, field->max_size, sizeof field->max_size);
        buffer_add_number(&hashed, field->type - 1, 1);
        if (field->max_count)
            buffer_add_number(&hashed, LAYOUT_VECTOR - 1, 1);
    }
    return fidl_union(CHECKSUM_SHA256, sha256_of(buffer_span(hashed)));
}

static struct fidl_value config_type(unsigned layout, fidl_list parameters, uint32_t bound)
{
    fidl_list constraints = {0};
    if (bound)
        APPEND(constraints, fidl_union(CONSTRAINT_MAX_SIZE, fidl_number(bound, sizeof bound)));
    struct fidl_value padded_layout = fidl_number(layout, sizeof(uint64_t));
    return fidl_struct(FIDL_LIST(padded_layout, fidl_vector(parameters), fidl_vector(constraints)));
}

static struct fidl_value field_table(const struct schema_field *field)
{
    struct fidl_value type = config_type(field->type, (fidl_list){0}, field->max_size);
    if (field->max_count)
        type = config_type(LAYOUT_VECTOR, FIDL_LIST(fidl_union(PARAMETER_NESTED_TYPE, type)),
                           field->max_count);
    struct fidl_value fields[] = {
        [FIELD_KEY] = fidl_text(field->key),
        [FIELD_TYPE] = type,
        [FIELD_MUTABILITY] = fidl_number(field->parent_may_set, sizeof(uint32_t)),
    };
    return FIDL_TABLE(fields);
}

struct fidl_value cml_schema(struct json_value config, const char *values_path)
{
    if (!config.object)
        return FIDL_ABSENT;
    schema_fields schema = read_schema(config);
    fidl_list tables = {0};
    FOR_EACH (field, schema)
        APPEND(tables, field_table(field));
    struct fidl_value fields[] = {
        [SCHEMA_FIELDS] = fidl_vector(tables),
        [SCHEMA_CHECKSUM] = schema_checksum(schema),
        [SCHEMA_VALUE_SOURCE] = fidl_union(SOURCE_PACKAGE_PATH, fidl_text(values_path)),
    };
    return FIDL_TABLE(fields);
}
