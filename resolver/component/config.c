/* A config schema and a values file (.cvf), read side by side. */
#include "resolver/component/config_field.h"

/* The two agree on these ordinals. */
enum {
    CONFIG_ELEMENTS = 1,
    CONFIG_CHECKSUM = 2,
    CHECKSUM_SHA256 = 1,
    CHECKSUM_SIZE = 32
};

struct position {
    struct elements fields, values;
};

/*@ predicate is_position(struct position position) =
        are_elements(position.fields) && are_elements(position.values); */

/*@ requires \valid(config) && is_position(position); assigns config->opaque[0 .. 7]; */
static void stow_position(struct bootpkg_config *config, struct position position)
{
    stow_elements(config->opaque, position.fields);
    stow_elements(config->opaque + 4, position.values);
}

/*@ requires \valid_read(config); assigns \nothing; ensures is_position(\result); */
static struct position stowed_position(const struct bootpkg_config *config)
{
    return (struct position){stowed_elements(config->opaque), stowed_elements(config->opaque + 4)};
}

/* Returns the checksum. */
/*@ requires \valid(elements) && are_elements(*elements); MOVES(cursor); assigns *elements;
    ensures are_elements(*elements) && readable(\result); */
static struct bootpkg_span open_side(struct bootpkg_fidl *cursor, struct elements *elements)
{
    struct bootpkg_fidl_table table = top_table(cursor);
    struct bootpkg_span digest = NO_SPAN;
    /*@ loop invariant are_elements(*elements) && readable(digest);
        loop assigns *elements, digest; EACH_FIELD(*cursor); */
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(cursor, &table, &field);) {
        if (field.ordinal == CONFIG_ELEMENTS) {
            *elements = elements_in(&field, UINT32_MAX);
        } else if (field.ordinal == CONFIG_CHECKSUM) {
            struct bootpkg_fidl_field checksum = union_in(&field);
            if (checksum.ordinal == CHECKSUM_SHA256)
                digest = checksum.payload.rest;
        }
    }
    bootpkg_fidl_require(cursor, digest.size == CHECKSUM_SIZE, "a checksum is missing");
    bootpkg_fidl_finish(cursor);
    return digest;
}

/*@ requires \valid(position) && is_position(*position) && \valid(mistake) && \valid(field);
    assigns *position, *mistake, *field;
    ensures is_position(*position);
    ensures \result ==> readable(field->key) &&
        position->fields.headers.size < \old(position->fields.headers.size); */
static bool step(struct position *position, const char **mistake,
                 struct bootpkg_config_field *field)
{
    struct bootpkg_fidl fields = {position->fields.rest, mistake};
    struct bootpkg_fidl values = {position->values.rest, mistake};
    struct bootpkg_span field_header, value_header;
    *field = (struct bootpkg_config_field){0};
    if (!span_take(&position->fields.headers, FIDL_HEADER_SIZE, &field_header) ||
        !span_take(&position->values.headers, FIDL_HEADER_SIZE, &value_header))
        return false;
    bootpkg_decode_config_field(&fields, field_header, field);
    bootpkg_decode_config_value(&values, value_header, field);
    position->fields.rest = fields.rest;
    position->values.rest = values.rest;
    return true;
}

/*@ requires is_position(position) && reportable(error); assigns *error; */
static enum bootpkg_status check_fields(struct position position, struct bootpkg_error *error)
{
    const char *mistake = NULL;
    if (position.fields.headers.size != position.values.headers.size)
        return FAIL(error, BOOTPKG_MALFORMED, "%zu values for %zu fields",
                    position.values.headers.size / FIDL_HEADER_SIZE,
                    position.fields.headers.size / FIDL_HEADER_SIZE);
    /*@ loop invariant is_position(position);
        loop assigns position, mistake, field; loop variant position.fields.headers.size; */
    for (struct bootpkg_config_field field; step(&position, &mistake, &field);)
        if (mistake)
            return FAIL(error, BOOTPKG_MALFORMED, "field '%.*s': %s", SPAN(field.key), mistake);
    if (position.fields.rest.size || position.values.rest.size)
        return FAIL(error, BOOTPKG_MALFORMED, "bytes are left over after the last field");
    return BOOTPKG_OK;
}

/*@ requires is_cursor(schema.payload) && readable(values) && \valid(config) && reportable(error);
    assigns *schema.payload.mistake, *config, *error; */
static enum bootpkg_status match(struct bootpkg_fidl_field schema, struct bootpkg_span values,
                                 struct bootpkg_config *config, struct bootpkg_error *error)
{
    struct position position = {0};
    struct bootpkg_fidl file = {.mistake = schema.payload.mistake};
    TRY(bootpkg_persisted_body(values, &file.rest, error));
    struct bootpkg_span expected = open_side(&schema.payload, &position.fields);
    struct bootpkg_span checksum = open_side(&file, &position.values);
    if (*file.mistake)
        return FAIL(error, BOOTPKG_MALFORMED, "%s", *file.mistake);
    if (!span_equal(checksum, expected))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "the checksum differs from that of the manifest's schema");
    TRY(check_fields(position, error));
    config->checksum = expected;
    stow_position(config, position);
    return BOOTPKG_OK;
}

/*@ requires readable(manifest) && readable(values) && \valid(config) && reportable(error);
    assigns *config, *error; */
enum bootpkg_status bootpkg_config_open(struct bootpkg_span manifest, struct bootpkg_span values,
                                        struct bootpkg_config *config, struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl_field schema;
    *config = (struct bootpkg_config){0};
    TRY(bootpkg_manifest_field(manifest, COMPONENT_CONFIG, &mistake, &schema, error));
    if (!schema.ordinal)
        return BOOTPKG_OK;
    struct bootpkg_span path = bootpkg_decode_config_path(schema);
    TRY(bootpkg_manifest_status(mistake, error));
    if (!path.data)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "the config values come from capabilities");
    if (!values.data)
        return FAIL(error, BOOTPKG_CONFIG_VALUES_NOT_FOUND, "config values %.*s were not given",
                    SPAN(path));
    if (match(schema, values, config, error) == BOOTPKG_OK)
        return BOOTPKG_OK;
    return BLAME(error, BOOTPKG_MALFORMED, "config values %.*s", SPAN(path));
}

/*@ requires \valid(config) && \valid(field); assigns *config, *field; */
bool bootpkg_config_next(struct bootpkg_config *config, struct bootpkg_config_field *field)
{
    const char *mistake = NULL;
    struct position position = stowed_position(config);
    bool found = step(&position, &mistake, field);
    stow_position(config, position);
    return found;
}

/*@ requires \valid_read(config) && readable(key) && \valid(field); assigns *field; */
bool bootpkg_config_find(const struct bootpkg_config *config, struct bootpkg_span key,
                         struct bootpkg_config_field *field)
{
    const char *mistake = NULL;
    /*@ loop invariant is_position(position);
        loop assigns position, mistake, *field; loop variant position.fields.headers.size; */
    for (struct position position = stowed_position(config); step(&position, &mistake, field);)
        if (span_equal(field->key, key))
            return true;
    return false;
}
