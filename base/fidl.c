#include "base/fidl.h"
#include "base/text.h"

bool bootpkg_fidl_require(struct bootpkg_fidl *cursor, bool condition, const char *mistake)
{
    if (!condition && !*cursor->mistake)
        *cursor->mistake = mistake;
    return *cursor->mistake == NULL;
}

struct bootpkg_span bootpkg_fidl_take(struct bootpkg_fidl *cursor, uint64_t size)
{
    struct bootpkg_span padded;
    bootpkg_fidl_require(cursor, span_take(&cursor->rest, round_up(size, FIDL_ALIGNMENT), &padded),
                         "an object runs past the end of what holds it");
    /* Any padding is the high bytes of the last word. */
    size_t bytes_used = size % FIDL_ALIGNMENT;
    uint64_t padding = bytes_used ? load64(padded, size - bytes_used) >> 8 * bytes_used : 0;
    if (!bootpkg_fidl_require(cursor, padding == 0, "padding is not zero"))
        return NO_SPAN;
    return span_first(padded, size);
}

void bootpkg_fidl_finish(struct bootpkg_fidl *cursor)
{
    bootpkg_fidl_require(cursor, cursor->rest.size == 0, "bytes are left over after an object");
}

struct bootpkg_span bootpkg_fidl_vector(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                        uint32_t element_size, uint32_t bound)
{
    uint64_t count = load64(header, 0);
    bootpkg_fidl_require(cursor, load64(header, FIDL_PRESENCE_AT) == FIDL_PRESENT,
                         "a string, vector or table is not marked present");
    if (!bootpkg_fidl_require(cursor, count <= bound, "a string or vector is over its bound"))
        return NO_SPAN;
    return bootpkg_fidl_take(cursor, count * element_size);
}

struct bootpkg_span bootpkg_fidl_string(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                        uint32_t bound)
{
    struct bootpkg_span text = bootpkg_fidl_vector(cursor, header, 1, bound);
    return bootpkg_fidl_require(cursor, bootpkg_utf8_valid(text), "a string is not UTF-8")
               ? text
               : NO_SPAN;
}

/* Nothing that we read through an envelope may hold a handle. */
/*@ MOVES(cursor); ensures shares(\result.payload, *cursor); */
static struct bootpkg_fidl_field open_envelope(struct bootpkg_fidl *cursor, uint64_t ordinal,
                                               uint64_t envelope)
{
    struct bootpkg_fidl_field field = {.ordinal = ordinal, .payload.mistake = cursor->mistake};
    uint32_t value = (uint32_t)envelope;
    if (envelope >> 32 == FIDL_INLINED) {
        field.is_inline = true;
        field.inline_value = value;
    } else if (bootpkg_fidl_require(cursor, envelope >> 32 == 0 && value % FIDL_ALIGNMENT == 0,
                                    "an envelope is invalid")) {
        field.payload.rest = bootpkg_fidl_take(cursor, value);
    }
    return field;
}

struct bootpkg_fidl_field bootpkg_fidl_union(struct bootpkg_fidl *cursor,
                                             struct bootpkg_span header)
{
    uint64_t ordinal = load64(header, 0), envelope = load64(header, FIDL_ENVELOPE_AT);
    bootpkg_fidl_require(cursor, !ordinal == !envelope, "a union is half absent");
    return open_envelope(cursor, ordinal, envelope);
}

struct bootpkg_fidl_table bootpkg_fidl_table(struct bootpkg_fidl *cursor,
                                             struct bootpkg_span header)
{
    return (struct bootpkg_fidl_table){
        .envelopes = bootpkg_fidl_vector(cursor, header, FIDL_ENVELOPE_SIZE, UINT32_MAX)};
}

bool bootpkg_fidl_next_field(struct bootpkg_fidl *cursor, struct bootpkg_fidl_table *table,
                             struct bootpkg_fidl_field *field)
{
    /*@ loop invariant readable(table->envelopes);
        loop invariant table->envelopes.size <= \at(table->envelopes.size, Pre);
        loop assigns envelope, *table; loop variant table->envelopes.size; */
    for (struct bootpkg_span envelope;
         span_take(&table->envelopes, FIDL_ENVELOPE_SIZE, &envelope);) {
        table->ordinal++;
        if (load64(envelope, 0)) {
            *field = open_envelope(cursor, table->ordinal, load64(envelope, 0));
            return *cursor->mistake == NULL;
        }
    }
    return false;
}

struct bootpkg_fidl_field bootpkg_fidl_find_field(struct bootpkg_fidl *cursor,
                                                  struct bootpkg_span header, uint64_t ordinal)
{
    struct bootpkg_fidl_table table = bootpkg_fidl_table(cursor, header);
    struct bootpkg_fidl_field field, found = {.payload.mistake = cursor->mistake};
    /*@ loop invariant shares(found.payload, *cursor); loop assigns found; EACH_FIELD(*cursor); */
    while (bootpkg_fidl_next_field(cursor, &table, &field))
        if (field.ordinal == ordinal)
            found = field;
    return found;
}

struct bootpkg_span bootpkg_fidl_header(struct bootpkg_fidl_field *field)
{
    bootpkg_fidl_require(&field->payload, field->ordinal, "a required field is absent");
    return bootpkg_fidl_take(&field->payload, FIDL_HEADER_SIZE);
}

struct bootpkg_span bootpkg_fidl_string_field(struct bootpkg_fidl_field *field, uint32_t bound)
{
    struct bootpkg_span text =
        bootpkg_fidl_string(&field->payload, bootpkg_fidl_header(field), bound);
    bootpkg_fidl_finish(&field->payload);
    return text;
}
