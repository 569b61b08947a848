#include "resolver/component/config_field.h"

enum {
    FIELD_KEY = 1,
    FIELD_TYPE = 2,
    MAX_KEY = 64
};

/* A ConfigType. Its layout is a bootpkg_config_type, or this. */
enum {
    LAYOUT_VECTOR = 11,
    TYPE_PARAMETERS_AT = 8,
    TYPE_CONSTRAINTS_AT = 24,
    TYPE_SIZE = 40,
    PARAMETER_NESTED_TYPE = 1,
    CONSTRAINT_MAX_SIZE = 1
};

/* The variants of each of a value's two kinds are numbered by layout. */
enum {
    SPEC_VALUE = 1,
    VALUE_SINGLE = 1,
    VALUE_VECTOR = 2
};

struct type {
    uint64_t layout;
    uint32_t bound;
    struct bootpkg_fidl_field element;
};

/* The only element of a vector of unions; its ordinal is 0 if the vector is empty or absent. */
/*@ requires readable(header); MOVES(cursor); ensures shares(\result.payload, *cursor); */
static struct bootpkg_fidl_field only_union(struct bootpkg_fidl *cursor, struct bootpkg_span header)
{
    if (bootpkg_span_is_zero(span_first(header, FIDL_HEADER_SIZE)))
        return bootpkg_fidl_union(cursor, NO_SPAN);
    return bootpkg_fidl_union(cursor, bootpkg_fidl_vector(cursor, header, FIDL_HEADER_SIZE, 1));
}

/*@ requires holds_cursor(payload); assigns CURSOR(*payload);
    ensures readable(payload->rest) && shares(\result.element.payload, *payload); */
static struct type decode_type(struct bootpkg_fidl *payload)
{
    struct bootpkg_span fixed = bootpkg_fidl_take(payload, TYPE_SIZE);
    struct type type = {.layout = load64(fixed, 0)}; /* with its padding */
    type.element = only_union(payload, span_after(fixed, TYPE_PARAMETERS_AT));
    struct bootpkg_fidl_field bound = only_union(payload, span_after(fixed, TYPE_CONSTRAINTS_AT));
    bootpkg_fidl_finish(payload);
    bootpkg_fidl_require(payload,
                         type.layout >= BOOTPKG_CONFIG_BOOL && type.layout <= LAYOUT_VECTOR,
                         "its type is unknown");
    if (type.layout == BOOTPKG_CONFIG_STRING || type.layout == LAYOUT_VECTOR) {
        bootpkg_fidl_require(payload, bound.ordinal == CONSTRAINT_MAX_SIZE && bound.is_inline,
                             "its type has no bound");
        type.bound = bound.inline_value;
    }
    return type;
}

/*@ requires holds_cursor(payload) && \valid(field);
    assigns CURSOR(*payload), field->type, field->is_vector, field->max_count, field->max_size; */
static void decode_field_type(struct bootpkg_fidl *payload, struct bootpkg_config_field *field)
{
    struct type type = decode_type(payload);
    field->is_vector = type.layout == LAYOUT_VECTOR;
    if (field->is_vector) {
        bootpkg_fidl_require(payload, type.element.ordinal == PARAMETER_NESTED_TYPE,
                             "its elements have no type");
        field->max_count = type.bound;
        type = decode_type(&type.element.payload);
    }
    if (bootpkg_fidl_require(payload, type.layout != LAYOUT_VECTOR, "it is a vector of vectors"))
        field->type = (enum bootpkg_config_type)type.layout;
    field->max_size = type.bound;
}

void bootpkg_decode_config_field(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                 struct bootpkg_config_field *field)
{
    struct bootpkg_fidl_table table = bootpkg_fidl_table(cursor, header);
    /*@ loop invariant in_table(*cursor, table) && readable(field->key);
        loop assigns CURSOR(*cursor), table, member, *field; loop variant table.envelopes.size; */
    for (struct bootpkg_fidl_field member; bootpkg_fidl_next_field(cursor, &table, &member);) {
        if (member.ordinal == FIELD_KEY)
            field->key = bootpkg_fidl_string_field(&member, MAX_KEY);
        else if (member.ordinal == FIELD_TYPE)
            decode_field_type(&member.payload, field);
    }
    bootpkg_fidl_require(cursor, field->key.data && field->type, "it lacks a key or a type");
}

/*@ assigns \nothing; */
static bool is_signed(enum bootpkg_config_type type)
{
    return type >= BOOTPKG_CONFIG_INT8;
}

/* In bytes, of any type but a string. */
/*@ assigns \nothing; ensures 1 <= \result <= 8; */
static uint32_t size_of(enum bootpkg_config_type type)
{
    static const uint8_t sizes[] = {1, 2, 4, 8}; /* unsigned, and then signed */
    return type <= BOOTPKG_CONFIG_BOOL ? 1 : sizes[(type - BOOTPKG_CONFIG_UINT8) % 4];
}

/*@ assigns \nothing; */
static uint64_t widen(enum bootpkg_config_type type, uint64_t bits)
{
    uint64_t sign = is_signed(type) ? 1ull << (8 * size_of(type) - 1) : 0;
    return (bits ^ sign) - sign;
}

/* A field's `opaque` holds its vector's numbers, as they lie in the file. */
/*@ requires \valid_read(field); assigns \nothing; */
uint64_t bootpkg_config_number(const struct bootpkg_config_field *field, uint32_t index)
{
    struct bootpkg_span element;
    uint64_t size = size_of(field->type);
    span_slice(stowed_span(field->opaque), index * size, size, &element);
    return widen(field->type, span_number(element));
}

/*@ requires \valid(field); MOVES_IN(value); assigns field->number; */
static void decode_number(struct bootpkg_fidl_field *value, struct bootpkg_config_field *field)
{
    uint32_t size = size_of(field->type);
    uint64_t bits = value->inline_value;
    if (size == sizeof(uint64_t)) {
        bits = load64(bootpkg_fidl_take(&value->payload, size), 0);
        bootpkg_fidl_finish(&value->payload);
    } else {
        uint64_t limit = field->type == BOOTPKG_CONFIG_BOOL ? 2 : 1ull << 8 * size;
        bootpkg_fidl_require(&value->payload, value->is_inline && bits < limit,
                             "its value is out of range");
    }
    field->number = widen(field->type, bits);
}

/*@ requires \valid(field); MOVES_IN(value); assigns field->count, field->opaque[..]; */
static void decode_numbers(struct bootpkg_fidl_field *value, struct bootpkg_config_field *field)
{
    uint32_t size = size_of(field->type);
    struct bootpkg_span bytes =
        bootpkg_fidl_vector(&value->payload, bootpkg_fidl_header(value), size, field->max_count);
    bootpkg_fidl_finish(&value->payload);
    /*@ loop assigns i, *value->payload.mistake; loop variant bytes.size - i; */
    for (size_t i = 0; field->type == BOOTPKG_CONFIG_BOOL && i < bytes.size; i++)
        bootpkg_fidl_require(&value->payload, load8(bytes, i) <= 1, "an element is out of range");
    stow_span(field->opaque, bytes);
    field->count = (uint32_t)(bytes.size / size);
}

void bootpkg_decode_config_value(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                 struct bootpkg_config_field *field)
{
    struct bootpkg_fidl_field member = bootpkg_fidl_find_field(cursor, header, SPEC_VALUE);
    struct bootpkg_fidl_field kind = union_in(&member), value = union_in(&kind);
    if (!bootpkg_fidl_require(cursor,
                              kind.ordinal == (field->is_vector ? VALUE_VECTOR : VALUE_SINGLE) &&
                                  value.ordinal == field->type,
                              "its value is not of the schema's type"))
        return;
    if (field->type != BOOTPKG_CONFIG_STRING && field->is_vector)
        decode_numbers(&value, field);
    else if (field->type != BOOTPKG_CONFIG_STRING)
        decode_number(&value, field);
    else if (field->is_vector)
        field->count =
            bootpkg_decode_strings(&value, field->max_count, field->max_size, &field->strings);
    else
        field->string = bootpkg_fidl_string_field(&value, field->max_size);
}
