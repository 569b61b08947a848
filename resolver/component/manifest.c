/* Ordinals and bounds are those of fuchsia.component.decl and fuchsia.data. */
#include "resolver/component/manifest.h"

enum {
    PROGRAM_RUNNER = 1,
    PROGRAM_INFO = 2
};
enum {
    DICTIONARY_ENTRIES = 1,
    ENTRY_SIZE = 32,
    VALUE_STRING = 1,
    VALUE_STRINGS = 2
};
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
    MAX_ELEMENTS = 1024,
    MAX_KEY = 1024,
    MAX_STRING = 32768,
    MAX_RUNNER = 255,
    MAX_URL = 4096
};

/* What is left of a vector of strings or tables: their headers, and then what those describe. */
struct OPAQUE_VIEW elements {
    struct bootpkg_span headers, rest;
};
_Static_assert(sizeof(struct elements) == sizeof(struct bootpkg_strings), "strings");
_Static_assert(sizeof(struct elements) == sizeof(struct bootpkg_children), "children");

static struct elements elements_in(struct bootpkg_fidl_field *field, uint32_t bound)
{
    struct bootpkg_span headers =
        bootpkg_fidl_vector(&field->payload, bootpkg_fidl_header(field), FIDL_HEADER_SIZE, bound);
    return (struct elements){headers, field->payload.rest};
}

static void decode_strings(struct bootpkg_fidl_field *field, struct bootpkg_strings *strings)
{
    struct elements elements = elements_in(field, MAX_ELEMENTS);
    *(struct elements *)strings = elements;
    for (struct bootpkg_span header; span_take(&elements.headers, FIDL_HEADER_SIZE, &header);)
        bootpkg_fidl_string(&field->payload, header, MAX_STRING);
    bootpkg_fidl_finish(&field->payload);
}

bool bootpkg_strings_next(struct bootpkg_strings *strings, struct bootpkg_span *string)
{
    struct elements *elements = (struct elements *)strings;
    const char *mistake = NULL;
    struct bootpkg_fidl cursor = {elements->rest, &mistake};
    if (!span_take(&elements->headers, FIDL_HEADER_SIZE, string))
        return false;
    *string = bootpkg_fidl_string(&cursor, *string, MAX_STRING);
    elements->rest = cursor.rest;
    return true;
}

/* The entries of a program's dictionary that are still to be read. */
struct dictionary {
    struct bootpkg_span entries;
    struct bootpkg_fidl rest;
};

static struct dictionary dictionary_in(struct bootpkg_fidl_field *info)
{
    struct bootpkg_fidl_field list = bootpkg_fidl_find_field(table_in(info), DICTIONARY_ENTRIES);
    bootpkg_fidl_finish(&info->payload);
    struct bootpkg_span entries =
        list.ordinal ? bootpkg_fidl_vector(&list.payload, bootpkg_fidl_header(&list), ENTRY_SIZE,
                                           MAX_ELEMENTS)
                     : NO_SPAN;
    return (struct dictionary){entries, list.payload};
}

static bool next_entry(struct dictionary *dictionary, struct bootpkg_span *key,
                       struct bootpkg_fidl_field *value)
{
    struct bootpkg_span entry;
    if (!span_take(&dictionary->entries, ENTRY_SIZE, &entry))
        return false;
    *key = bootpkg_fidl_string(&dictionary->rest, entry, MAX_KEY);
    *value = bootpkg_fidl_union(&dictionary->rest, span_after(entry, FIDL_HEADER_SIZE));
    return true;
}

/* Other runners may give these keys values of other types, which are left out. */
static void decode_info(struct bootpkg_fidl_field *info, struct bootpkg_component *component)
{
    struct dictionary dictionary = dictionary_in(info);
    struct bootpkg_span key;
    for (struct bootpkg_fidl_field value; next_entry(&dictionary, &key, &value);) {
        if (value.ordinal == VALUE_STRING && span_equal(key, TEXT("binary")))
            component->binary = bootpkg_fidl_string_field(&value, MAX_STRING);
        else if (value.ordinal == VALUE_STRINGS && span_equal(key, TEXT("args")))
            decode_strings(&value, &component->args);
        else if (value.ordinal == VALUE_STRINGS && span_equal(key, TEXT("environ")))
            decode_strings(&value, &component->environment);
    }
    bootpkg_fidl_finish(&dictionary.rest);
}

struct bootpkg_span bootpkg_program_text(const struct bootpkg_component *component,
                                         struct bootpkg_span wanted)
{
    const char *mistake = NULL;
    struct bootpkg_fidl body = {span_after(component->manifest, 8), &mistake};
    struct bootpkg_fidl_field program =
        bootpkg_fidl_find_field(top_table(&body), COMPONENT_PROGRAM);
    struct bootpkg_fidl_field info = bootpkg_fidl_find_field(table_in(&program), PROGRAM_INFO);
    struct dictionary dictionary = dictionary_in(&info);
    struct bootpkg_span key;
    for (struct bootpkg_fidl_field value; next_entry(&dictionary, &key, &value);)
        if (value.ordinal == VALUE_STRING && span_equal(key, wanted))
            return bootpkg_fidl_string_field(&value, MAX_STRING);
    return NO_SPAN;
}

static void decode_program(struct bootpkg_fidl_field *program, struct bootpkg_component *component)
{
    struct bootpkg_fidl_table table = table_in(program);
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&table, &field);) {
        if (field.ordinal == PROGRAM_RUNNER)
            component->runner = bootpkg_fidl_string_field(&field, MAX_RUNNER);
        else if (field.ordinal == PROGRAM_INFO)
            decode_info(&field, component);
    }
    bootpkg_fidl_finish(&program->payload);
}

/* A runner may be named by a `use` instead of by the program. */
static void decode_uses(struct bootpkg_fidl_field *uses, struct bootpkg_component *component)
{
    struct bootpkg_span headers = elements_in(uses, UINT32_MAX).headers;
    for (struct bootpkg_span header; span_take(&headers, FIDL_HEADER_SIZE, &header);) {
        struct bootpkg_fidl_field use = bootpkg_fidl_union(&uses->payload, header);
        if (use.ordinal == USE_RUNNER && !component->runner.data) {
            struct bootpkg_fidl_field name =
                bootpkg_fidl_find_field(table_in(&use), USE_SOURCE_NAME);
            component->runner = bootpkg_fidl_string_field(&name, MAX_RUNNER);
            bootpkg_fidl_finish(&use.payload);
        }
    }
    bootpkg_fidl_finish(&uses->payload);
}

static struct bootpkg_child decode_child(struct bootpkg_fidl *cursor, struct bootpkg_span header)
{
    struct bootpkg_child child = {0};
    bool has_startup = false;
    struct bootpkg_fidl_table table = bootpkg_fidl_table(cursor, header);
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&table, &field);) {
        if (field.ordinal == CHILD_NAME) {
            child.name = bootpkg_fidl_string_field(&field, MAX_KEY);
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

static void decode_children(struct bootpkg_fidl_field *field, struct bootpkg_children *children)
{
    struct elements elements = elements_in(field, UINT32_MAX);
    *(struct elements *)children = elements;
    for (struct bootpkg_span header; span_take(&elements.headers, FIDL_HEADER_SIZE, &header);)
        decode_child(&field->payload, header);
    bootpkg_fidl_finish(&field->payload);
}

bool bootpkg_children_next(struct bootpkg_children *children, struct bootpkg_child *child)
{
    struct elements *elements = (struct elements *)children;
    const char *mistake = NULL;
    struct bootpkg_fidl cursor = {elements->rest, &mistake};
    struct bootpkg_span header;
    bool found = span_take(&elements->headers, FIDL_HEADER_SIZE, &header);
    *child = found ? decode_child(&cursor, header) : (struct bootpkg_child){0};
    elements->rest = cursor.rest;
    return found;
}

static void decode_config(struct bootpkg_fidl_field *schema, struct bootpkg_component *component)
{
    struct bootpkg_fidl_field field =
        bootpkg_fidl_find_field(table_in(schema), SCHEMA_VALUE_SOURCE);
    bootpkg_fidl_finish(&schema->payload);
    struct bootpkg_fidl_field source = field.ordinal ? union_in(&field) : field;
    if (source.ordinal == SOURCE_PACKAGE_PATH)
        component->config_path = bootpkg_fidl_string_field(&source, UINT32_MAX);
    else
        bootpkg_fidl_require(&schema->payload, source.ordinal == SOURCE_CAPABILITIES,
                             "the config schema has no known source of values");
}

enum bootpkg_status bootpkg_persisted_body(struct bootpkg_span file, struct bootpkg_span *body,
                                           struct bootpkg_error *error)
{
    const char *obsolete = NULL;
    bool is_current_header = file.size >= 8 && load8(file, 1) == 1 && load8(file, 7) == 0;
    *body = span_after(file, 8);
    if (is_current_header && load8(file, 2) & 2)
        return BOOTPKG_OK;
    if (is_current_header)
        obsolete = "FIDL wire format 1";
    else if (load32(file, 0) == 0 && load8(file, 7) == 1)
        obsolete = "FIDL with the old 16-byte header";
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

enum bootpkg_status bootpkg_manifest_decode(struct bootpkg_component *component,
                                            struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl body = {.mistake = &mistake};
    TRY(bootpkg_persisted_body(component->manifest, &body.rest, error));
    struct bootpkg_fidl_table table = top_table(&body);
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&table, &field);) {
        if (field.ordinal == COMPONENT_PROGRAM)
            decode_program(&field, component);
        else if (field.ordinal == COMPONENT_USES)
            decode_uses(&field, component);
        else if (field.ordinal == COMPONENT_CHILDREN)
            decode_children(&field, &component->children);
        else if (field.ordinal == COMPONENT_CONFIG)
            decode_config(&field, component);
    }
    bootpkg_fidl_finish(&body);
    return mistake ? FAIL(error, BOOTPKG_INVALID_MANIFEST, "invalid manifest: %s", mistake)
                   : BOOTPKG_OK;
}
