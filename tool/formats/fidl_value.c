#include "tool/formats/fidl_value.h"
#include "base/fidl.h"
#include "tool/support/report.h"

enum {
    ALIGNMENT = 8,
    MAX_INLINED = 4,
    INLINED_FLAG = 1
};

/* The header of a file. Its other bytes are zeros. */
enum {
    FILE_MAGIC_AT = 1,
    FILE_FORMAT_AT = 2,
    FILE_HEADER_SIZE = 8
};

struct fidl_value fidl_number(uint64_t number, size_t size)
{
    struct fidl_value value = {0};
    buffer_add_number(&value.head, number, size);
    return value;
}

struct fidl_value fidl_array(struct bootpkg_span bytes)
{
    struct fidl_value value = {0};
    buffer_add(&value.head, bytes);
    return value;
}

/* Move `target` out of line, and leave the head for the caller to write. */
static struct fidl_value pointing_to(struct fidl_value target)
{
    struct fidl_value value = {.depth = target.head.size ? target.depth + 1 : 0};
    buffer_add(&value.tail, buffer_span(target.head));
    buffer_pad(&value.tail, ALIGNMENT);
    buffer_add(&value.tail, buffer_span(target.tail));
    if (value.tail.size > UINT32_MAX)
        die("the output would be over FIDL's limit of 4 GiB");
    return value;
}

static struct fidl_value counted(size_t count, struct fidl_value elements)
{
    struct fidl_value value = pointing_to(elements);
    buffer_add64(&value.head, count);
    buffer_add64(&value.head, FIDL_PRESENT);
    return value;
}

struct fidl_value fidl_string(struct bootpkg_span bytes)
{
    return counted(bytes.size, fidl_array(bytes));
}

struct fidl_value fidl_text(const char *text)
{
    return text ? fidl_string(bootpkg_text(text)) : FIDL_ABSENT;
}

struct fidl_value fidl_struct(fidl_list members)
{
    struct fidl_value value = {0};
    FOR_EACH (member, members) {
        buffer_add(&value.head, buffer_span(member->head));
        buffer_add(&value.tail, buffer_span(member->tail));
        if (member->depth > value.depth)
            value.depth = member->depth;
    }
    return value;
}

struct fidl_value fidl_vector(fidl_list elements)
{
    return counted(elements.count, fidl_struct(elements));
}

static struct fidl_value envelope(struct fidl_value payload)
{
    if (payload.head.size && payload.head.size <= MAX_INLINED) {
        struct fidl_value value = fidl_array(buffer_span(payload.head));
        buffer_pad(&value.head, MAX_INLINED);
        buffer_add16(&value.head, 0); /* handles */
        buffer_add16(&value.head, INLINED_FLAG);
        return value;
    }
    struct fidl_value value = pointing_to(payload);
    buffer_add_number(&value.head, value.tail.size, FIDL_ENVELOPE_SIZE);
    return value;
}

struct fidl_value fidl_table(fidl_list by_ordinal)
{
    fidl_list envelopes = {0};
    while (by_ordinal.count && !by_ordinal.items[by_ordinal.count - 1].head.size)
        by_ordinal.count--;
    for (size_t ordinal = 1; ordinal < by_ordinal.count; ordinal++)
        APPEND(envelopes, envelope(by_ordinal.items[ordinal]));
    return fidl_vector(envelopes);
}

struct fidl_value fidl_union(uint64_t ordinal, struct fidl_value variant)
{
    return fidl_struct(FIDL_LIST(fidl_number(ordinal, sizeof ordinal), envelope(variant)));
}

struct fidl_value fidl_null(void)
{
    return fidl_union(0, FIDL_ABSENT);
}

struct bootpkg_span fidl_persist(struct fidl_value table)
{
    static const uint8_t header[FILE_HEADER_SIZE] = {
        [FILE_MAGIC_AT] = FIDL_MAGIC, [FILE_FORMAT_AT] = FIDL_FORMAT_2};
    struct fidl_value file = fidl_struct(FIDL_LIST(fidl_array(KEY(header)), table));
    return buffer_span(pointing_to(file).tail);
}
