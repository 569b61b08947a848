#include "resolver/component/manifest.h"

enum {
    CHILD_NAME = 1,
    CHILD_URL = 2,
    CHILD_STARTUP = 3
};
enum {
    SCHEMA_VALUE_SOURCE = 3,
    SOURCE_PACKAGE_PATH = 1,
    SOURCE_CAPABILITIES = 2
};
enum {
    MAX_CHILD_NAME = 1024,
    MAX_URL = 4096
};

/* A persisted file's header. The old one is that of a message. */
enum {
    FILE_MAGIC_AT = 1,
    FILE_FORMAT_AT = 2,
    FILE_HEADER_SIZE = 8
};

uint32_t bootpkg_decode_strings(struct bootpkg_fidl_field *field, uint32_t max_count,
                                uint32_t max_size, struct bootpkg_strings *strings)
{
    struct elements elements = elements_in(field, max_count);
    uint32_t count = 0;
    stow_elements(strings->opaque, elements);
    /*@ loop invariant are_elements(elements) && readable(field->payload.rest);
        loop assigns elements, header, count, CURSOR(field->payload);
        loop variant elements.headers.size; */
    for (struct bootpkg_span header; span_take(&elements.headers, FIDL_HEADER_SIZE, &header);
         count++)
        bootpkg_fidl_string(&field->payload, header, max_size);
    bootpkg_fidl_finish(&field->payload);
    return count;
}

/*@ requires \valid(strings) && \valid(string); assigns *strings, *string; */
bool bootpkg_strings_next(struct bootpkg_strings *strings, struct bootpkg_span *string)
{
    struct elements elements = stowed_elements(strings->opaque);
    const char *mistake = NULL;
    struct bootpkg_fidl cursor = {elements.rest, &mistake};
    if (!span_take(&elements.headers, FIDL_HEADER_SIZE, string))
        return false;
    *string = bootpkg_fidl_string(&cursor, *string, UINT32_MAX);
    stow_elements(strings->opaque, (struct elements){elements.headers, cursor.rest});
    return true;
}

/*@ requires readable(header); MOVES(cursor); */
static struct bootpkg_child decode_child(struct bootpkg_fidl *cursor, struct bootpkg_span header)
{
    struct bootpkg_child child = {0};
    bool has_startup = false;
    struct bootpkg_fidl_table table = bootpkg_fidl_table(cursor, header);
    /*@ loop assigns child, has_startup; EACH_FIELD(*cursor); */
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(cursor, &table, &field);) {
        if (field.ordinal == CHILD_NAME) {
            child.name = bootpkg_fidl_string_field(&field, MAX_CHILD_NAME);
        } else if (field.ordinal == CHILD_URL) {
            child.url = bootpkg_fidl_string_field(&field, MAX_URL);
        } else if (field.ordinal == CHILD_STARTUP) {
            has_startup = field.is_inline && field.inline_value <= 1;
            child.is_eager = field.inline_value == 1;
        }
    }
    bootpkg_fidl_require(cursor, child.name.data && child.url.data && has_startup,
                         "a child lacks a name, a URL or a valid startup mode");
    return child;
}

/*@ requires \valid(children); MOVES_IN(field); assigns *children; */
static void decode_children(struct bootpkg_fidl_field *field, struct bootpkg_children *children)
{
    struct elements elements = elements_in(field, UINT32_MAX);
    stow_elements(children->opaque, elements);
    /*@ loop invariant are_elements(elements) && readable(field->payload.rest);
        loop assigns elements, header, CURSOR(field->payload);
        loop variant elements.headers.size; */
    for (struct bootpkg_span header; span_take(&elements.headers, FIDL_HEADER_SIZE, &header);)
        decode_child(&field->payload, header);
    bootpkg_fidl_finish(&field->payload);
}

/*@ requires \valid(children) && \valid(child); assigns *children, *child; */
bool bootpkg_children_next(struct bootpkg_children *children, struct bootpkg_child *child)
{
    struct elements elements = stowed_elements(children->opaque);
    const char *mistake = NULL;
    struct bootpkg_fidl cursor = {elements.rest, &mistake};
    struct bootpkg_span header;
    bool found = span_take(&elements.headers, FIDL_HEADER_SIZE, &header);
    *child = found ? decode_child(&cursor, header) : (struct bootpkg_child){0};
    stow_elements(children->opaque, (struct elements){elements.headers, cursor.rest});
    return found;
}

struct bootpkg_span bootpkg_decode_config_path(struct bootpkg_fidl_field schema)
{
    struct bootpkg_fidl_field field = member_in(&schema, SCHEMA_VALUE_SOURCE);
    bootpkg_fidl_finish(&schema.payload);
    struct bootpkg_fidl_field source = field.ordinal ? union_in(&field) : field;
    if (source.ordinal == SOURCE_PACKAGE_PATH)
        return bootpkg_fidl_string_field(&source, UINT32_MAX);
    bootpkg_fidl_require(&schema.payload, source.ordinal == SOURCE_CAPABILITIES,
                         "the config schema has no known source of values");
    return NO_SPAN;
}

enum bootpkg_status bootpkg_persisted_body(struct bootpkg_span file, struct bootpkg_span *body,
                                           struct bootpkg_error *error)
{
    const char *obsolete = NULL;
    bool is_current_header = file.size >= FILE_HEADER_SIZE &&
                             load8(file, FILE_MAGIC_AT) == FIDL_MAGIC &&
                             load8(file, FIDL_MAGIC_AT) == 0;
    *body = span_after(file, FILE_HEADER_SIZE);
    if (is_current_header && load8(file, FILE_FORMAT_AT) & FIDL_FORMAT_2)
        return BOOTPKG_OK;
    if (is_current_header)
        obsolete = "FIDL wire format 1";
    else if (load32(file, 0) == 0 && load8(file, FIDL_MAGIC_AT) == FIDL_MAGIC)
        obsolete = "FIDL with the old 16-byte header";
    /*@ loop assigns at, obsolete; loop variant file.size - at; */
    for (size_t at = 0; !obsolete && at < file.size && file.data[at] <= '{'; at++) {
        if (file.data[at] == '{')
            obsolete = "JSON, as in a .cmx file";
        else if (file.data[at] > ' ')
            break;
    }
    if (obsolete)
        return FAIL(error, BOOTPKG_OBSOLETE_MANIFEST,
                    "it is in an obsolete encoding (%s); compile it with a current cmc", obsolete);
    return FAIL(error, BOOTPKG_INVALID_MANIFEST,
                "it does not start with the header of a compiled file");
}

enum bootpkg_status bootpkg_manifest_status(const char *mistake, struct bootpkg_error *error)
{
    return mistake ? FAIL(error, BOOTPKG_INVALID_MANIFEST, "invalid manifest: %s", mistake)
                   : BOOTPKG_OK;
}

enum bootpkg_status bootpkg_manifest_field(struct bootpkg_span manifest, uint64_t ordinal,
                                           const char **mistake, struct bootpkg_fidl_field *field,
                                           struct bootpkg_error *error)
{
    struct bootpkg_fidl body = {.mistake = mistake};
    TRY(bootpkg_persisted_body(manifest, &body.rest, error));
    *field = bootpkg_fidl_find_field(&body, bootpkg_fidl_take(&body, FIDL_HEADER_SIZE), ordinal);
    bootpkg_fidl_finish(&body);
    return bootpkg_manifest_status(*mistake, error);
}

enum bootpkg_status bootpkg_manifest_decode(struct bootpkg_component *component,
                                            struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl body = {.mistake = &mistake};
    TRY(bootpkg_persisted_body(component->manifest, &body.rest, error));
    struct bootpkg_fidl_table table = top_table(&body);
    /*@ loop invariant readable(component->config_path); loop assigns DECODED(component);
        EACH_FIELD(body); */
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&body, &table, &field);) {
        if (field.ordinal == COMPONENT_PROGRAM)
            bootpkg_decode_program(&field, component);
        else if (field.ordinal == COMPONENT_USES)
            bootpkg_decode_used_runner(&field, &component->runner);
        else if (field.ordinal == COMPONENT_CHILDREN)
            decode_children(&field, &component->children);
        else if (field.ordinal == COMPONENT_CONFIG)
            component->config_path = bootpkg_decode_config_path(field);
    }
    bootpkg_fidl_finish(&body);
    return bootpkg_manifest_status(mistake, error);
}
