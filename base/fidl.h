/*
 * FIDL's wire format, version 2.
 *
 * Reading is a forward cursor over out-of-line objects. An envelope states its payload's size, so
 * a payload gets a cursor of its own, and what we do not know is passed over without nesting.
 * The first mistake is recorded, and from then on every read gives zeros.
 */
#ifndef BOOTPKG_BASE_FIDL_H
#define BOOTPKG_BASE_FIDL_H

#include "base/span.h"

#define FIDL_PRESENT UINT64_MAX
#define FIDL_HANDLE_PRESENT UINT32_MAX

/* An envelope's upper half: a count of handles, and then this flag if the lower half is the value.
 */
#define FIDL_INLINED (1u << 16)

enum {
    FIDL_HEADER_SIZE = 16, /* of a message; also of a vector, string, table or union */
    FIDL_PRESENCE_AT = 8,  /* in a vector, string or table, after the count */
    FIDL_ENVELOPE_AT = 8,  /* in a union, after the ordinal */
    FIDL_ENVELOPE_SIZE = 8,
    FIDL_ALIGNMENT = 8,
};

/* A message's header: offsets after the transaction id, and the values found there. */
enum {
    FIDL_FORMAT_AT = 4,
    FIDL_FLAGS_AT = 6,
    FIDL_MAGIC_AT = 7,
    FIDL_ORDINAL_AT = 8,
    FIDL_FORMAT_2 = 2,
    FIDL_FLEXIBLE = 0x80,
    FIDL_MAGIC = 1,
};

struct bootpkg_fidl {
    struct bootpkg_span rest;
    const char **mistake; /* shared by all cursors over one file or message */
};

/* A table's field, or a union's variant. */
struct bootpkg_fidl_field {
    uint64_t ordinal;
    bool is_inline;
    uint32_t inline_value;
    struct bootpkg_fidl payload;
};

/* The fields of a table that are still to come. */
struct bootpkg_fidl_table {
    struct bootpkg_span envelopes;
    uint64_t ordinal; /* of the one before them */
};

/*@ predicate is_cursor(struct bootpkg_fidl cursor) =
        readable(cursor.rest) && \valid(cursor.mistake);
    predicate shares(struct bootpkg_fidl cursor, struct bootpkg_fidl other) =
        readable(cursor.rest) && cursor.mistake == other.mistake;
    predicate in_table(struct bootpkg_fidl cursor, struct bootpkg_fidl_table table) =
        readable(cursor.rest) && readable(table.envelopes); */

#ifdef __FRAMAC__
#define holds_cursor(cursor) (\valid(cursor) && is_cursor(*(cursor)))
#define CURSOR(cursor) (cursor).rest, *(cursor).mistake

/* The contract of a function that moves a cursor on, or the cursor of a field's payload. */
#define MOVES(cursor)              \
    requires holds_cursor(cursor); \
    assigns CURSOR(*(cursor));     \
    ensures readable((cursor)->rest)
#define MOVES_IN(field)                                    \
    requires \valid(field) && is_cursor((field)->payload); \
    assigns CURSOR((field)->payload);                      \
    ensures readable((field)->payload.rest)

/* That of a loop whose `field` steps through `table`. */
#define EACH_FIELD(cursor)                     \
    loop invariant in_table(cursor, table);    \
    loop assigns CURSOR(cursor), table, field; \
    loop variant table.envelopes.size
#endif

/* Record `mistake` unless `condition` holds. Returns whether all is still well. */
/*@ requires holds_cursor(cursor); assigns *cursor->mistake; */
bool bootpkg_fidl_require(struct bootpkg_fidl *cursor, bool condition, const char *mistake);

/* Take the next object, and check its padding. */
/*@ MOVES(cursor); ensures readable(\result); */
struct bootpkg_span bootpkg_fidl_take(struct bootpkg_fidl *cursor, uint64_t size);

/* Check that the cursor is used up. */
/*@ requires holds_cursor(cursor); assigns *cursor->mistake; */
void bootpkg_fidl_finish(struct bootpkg_fidl *cursor);

/* Take the elements of the vector, or the bytes of the string, that `header` describes. */
/*@ requires readable(header); MOVES(cursor); ensures readable(\result); */
struct bootpkg_span bootpkg_fidl_vector(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                        uint32_t element_size, uint32_t bound);

/*@ requires readable(header); MOVES(cursor); ensures readable(\result); */
struct bootpkg_span bootpkg_fidl_string(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                        uint32_t bound);

/* Take the payload of the union that `header` describes. Its ordinal is 0 if it is absent. */
/*@ requires readable(header); MOVES(cursor); ensures shares(\result.payload, *cursor); */
struct bootpkg_fidl_field bootpkg_fidl_union(struct bootpkg_fidl *cursor,
                                             struct bootpkg_span header);

/*@ requires readable(header); MOVES(cursor); ensures in_table(*cursor, \result); */
struct bootpkg_fidl_table bootpkg_fidl_table(struct bootpkg_fidl *cursor,
                                             struct bootpkg_span header);

/* Step to the next field that is present, on the table's own cursor. Step over every field. */
/*@ requires \valid(table) && readable(table->envelopes); requires \valid(field); MOVES(cursor);
    assigns *table, *field; ensures in_table(*cursor, *table);
    ensures \result ==> shares(field->payload, *cursor) &&
        table->envelopes.size < \old(table->envelopes.size); */
bool bootpkg_fidl_next_field(struct bootpkg_fidl *cursor, struct bootpkg_fidl_table *table,
                             struct bootpkg_fidl_field *field);

/* Take the table that `header` describes, and find one field. Its ordinal is 0 if it is absent. */
/*@ requires readable(header); MOVES(cursor); ensures shares(\result.payload, *cursor); */
struct bootpkg_fidl_field bootpkg_fidl_find_field(struct bootpkg_fidl *cursor,
                                                  struct bootpkg_span header, uint64_t ordinal);

/* Take the header of a payload that is a vector, string, table or union. */
/*@ MOVES_IN(field); ensures readable(\result); */
struct bootpkg_span bootpkg_fidl_header(struct bootpkg_fidl_field *field);

/* One field of the table that a field's payload is. */
/*@ MOVES_IN(field); ensures shares(\result.payload, field->payload); */
static inline struct bootpkg_fidl_field member_in(struct bootpkg_fidl_field *field,
                                                  uint64_t ordinal)
{
    return bootpkg_fidl_find_field(&field->payload, bootpkg_fidl_header(field), ordinal);
}

/* Read a payload that is nothing but a string. */
/*@ MOVES_IN(field); ensures readable(\result); */
struct bootpkg_span bootpkg_fidl_string_field(struct bootpkg_fidl_field *field, uint32_t bound);

/* Writing: the caller has made sure that everything fits. */
struct bootpkg_fidl_writer {
    uint8_t *bytes;
    uint32_t size;
};

void bootpkg_fidl_put(struct bootpkg_fidl_writer *writer, uint64_t word);
void bootpkg_fidl_put_zeros(struct bootpkg_fidl_writer *writer, size_t size);
void bootpkg_fidl_put_bytes(struct bootpkg_fidl_writer *writer, struct bootpkg_span bytes);

/* The header of a vector, string or table. */
void bootpkg_fidl_put_count(struct bootpkg_fidl_writer *writer, uint64_t count);

/* A string or vector of bytes whose contents directly follow its header. */
void bootpkg_fidl_put_vector(struct bootpkg_fidl_writer *writer, struct bootpkg_span bytes);

void bootpkg_fidl_put_header(struct bootpkg_fidl_writer *writer, uint32_t txid, uint8_t flags,
                             uint64_t ordinal);

/* An envelope that holds its value. */
void bootpkg_fidl_put_inline(struct bootpkg_fidl_writer *writer, uint32_t value, uint16_t handles);

/* Write an absent envelope, and return its position. */
uint32_t bootpkg_fidl_put_envelope(struct bootpkg_fidl_writer *writer);

/* Make the envelope at `envelope` cover all that was written from `start` on. */
void bootpkg_fidl_seal(struct bootpkg_fidl_writer *writer, uint32_t envelope, uint32_t start,
                       uint32_t handles);

#endif
