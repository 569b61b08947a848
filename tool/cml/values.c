/* Config values: one for each field of the schema, in its order. */
#include "tool/cml/cml.h"
#include "tool/cml/schema.h"
#include "tool/support/nearest.h"

enum {
    DATA_VALUES = 1,
    DATA_CHECKSUM = 2,
    SPEC_VALUE = 1
};
enum {
    VALUE_SINGLE = 1,
    VALUE_VECTOR = 2
};

static struct fidl_value integer(enum bootpkg_config_type type, struct json_value value)
{
    bool is_signed = type >= BOOTPKG_CONFIG_INT8;
    size_t size = (size_t)1 << (type - (is_signed ? BOOTPKG_CONFIG_INT8 : BOOTPKG_CONFIG_UINT8));
    uint64_t most = UINT64_MAX >> (64 - 8 * size + is_signed);
    return fidl_number(json_as_integer(value, is_signed ? -(int64_t)most - 1 : 0, most), size);
}

static struct fidl_value scalar(const struct schema_field *field, struct json_value value)
{
    if (field->type == BOOTPKG_CONFIG_BOOL)
        return fidl_number(json_as_bool(value), 1);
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
        if (!json_member(config, *key).object)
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
