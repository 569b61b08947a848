/* `config`: the schema in a manifest, and the file of values that goes with it. */
#include "merkle/bearssl_names.h"
#include "tool/cml/cml.h"
#include "tool/cml/rules.h"
#include "tool/cml/sections.h"
#include "tool/support/wording.h"
#include <bearssl_hash.h>
#include <bootpkg/manifest.h>
#include <ctype.h>
#include <limits.h>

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

enum {
    DATA_VALUES = 1,
    DATA_CHECKSUM = 2,
    SPEC_VALUE = 1
};
enum {
    VALUE_SINGLE = 1,
    VALUE_VECTOR = 2
};

struct schema_field {
    const char *key;
    enum bootpkg_config_type type; /* of the value, or of a vector's elements */
    uint32_t max_size;             /* of a string; else 0 */
    uint32_t max_count;            /* of a vector; else 0 */
    bool parent_may_set;
};

typedef LIST(struct schema_field) schema_fields;

static bool is_key(const char *key)
{
    size_t size = strspn(key, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (key[size] || size > MAX_KEY)
        return false;
    return islower((uint8_t)key[0]) && key[size - 1] != '_';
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

/* In the order of their keys. */
static schema_fields read_schema(struct json_value config)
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
static struct fidl_value schema_checksum(schema_fields fields)
{
    struct buffer hashed = {0};
    FOR_EACH (field, fields) {
        buffer_add(&hashed, bootpkg_text(field->key));
        if (field->max_count)
            buffer_add32(&hashed, field->max_count);
        if (field->max_size)
            buffer_add32(&hashed, field->max_size);
        buffer_add8(&hashed, field->type - BOOTPKG_CONFIG_BOOL);
        if (field->max_count)
            buffer_add8(&hashed, LAYOUT_VECTOR - BOOTPKG_CONFIG_BOOL);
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
    if (!config.node)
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

/* The types of each sign come in order of size. */
static struct fidl_value integer(enum bootpkg_config_type type, struct json_value value)
{
    bool is_signed = type >= BOOTPKG_CONFIG_INT8;
    enum bootpkg_config_type smallest = is_signed ? BOOTPKG_CONFIG_INT8 : BOOTPKG_CONFIG_UINT8;
    size_t size = (size_t)1 << (type - smallest);
    uint64_t all_ones = UINT64_MAX >> CHAR_BIT * (sizeof(uint64_t) - size);
    if (!is_signed)
        return fidl_number(json_as_integer(value, 0, all_ones), size);
    uint64_t most = all_ones / 2;
    return fidl_number(json_as_integer(value, -(int64_t)most - 1, most), size);
}

static struct fidl_value scalar(const struct schema_field *field, struct json_value value)
{
    if (field->type == BOOTPKG_CONFIG_BOOL)
        return fidl_number(json_as_bool(value), sizeof(uint8_t));
    if (field->type != BOOTPKG_CONFIG_STRING)
        return integer(field->type, value);
    struct bootpkg_span text = json_as_bytes(value);
    if (text.size > field->max_size)
        json_refuse(value, "has %zu bytes, and its max_size is %u", text.size, field->max_size);
    return fidl_string(text);
}

/* In both unions, a type's ordinal is its layout. */
static struct fidl_value config_value(const struct schema_field *field, struct json_value value)
{
    if (!field->max_count)
        return fidl_union(VALUE_SINGLE, fidl_union(field->type, scalar(field, value)));
    json_require(value, JSON_ARRAY);
    json_list elements = json_elements(value);
    fidl_list scalars = {0};
    if (elements.count > field->max_count)
        json_refuse(value, "has %zu elements, and its max_count is %u", elements.count,
                    field->max_count);
    FOR_EACH (element, elements)
        APPEND(scalars, scalar(field, *element));
    return fidl_union(VALUE_VECTOR, fidl_union(field->type, fidl_vector(scalars)));
}

struct bootpkg_span cml_compile_values(struct json_value config, struct json_value values)
{
    schema_fields schema = read_schema(config);
    text_list keys = json_keys(values);
    FOR_EACH (key, keys) {
        if (!json_member(config, *key).node)
            json_refuse(json_member(values, *key), "is not in the config of %s%s", config.file,
                        suggest(*key, json_keys(config)));
    }
    fidl_list specs = {0};
    FOR_EACH (field, schema) {
        struct fidl_value spec[] = {[SPEC_VALUE] =
                                        config_value(field, json_member(values, field->key))};
        APPEND(specs, FIDL_TABLE(spec));
    }
    struct fidl_value fields[] = {
        [DATA_VALUES] = fidl_vector(specs),
        [DATA_CHECKSUM] = schema_checksum(schema),
    };
    return fidl_persist(FIDL_TABLE(fields));
}
