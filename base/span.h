/* The one checked way to read untrusted bytes: slice a span, then load from the slice. */
#ifndef BOOTPKG_BASE_SPAN_H
#define BOOTPKG_BASE_SPAN_H

#include <bootpkg/base.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "loads assume a little-endian CPU");
_Static_assert(sizeof(size_t) == 8, "sums of 32-bit fields must not overflow a size_t");

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MEMBER_OWNER(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define TEXT(literal) ((struct bootpkg_span){(const uint8_t *)"" literal, sizeof(literal) - 1})
#define NO_SPAN ((struct bootpkg_span){NULL, 0})

/* Marks a private struct that is laid over the `opaque` words of a public one. */
#define OPAQUE_VIEW __attribute__((may_alias))

/* Marks a function whose buffers must be off the stack while its caller hashes a blob. */
#define OWN_FRAME __attribute__((noinline))

enum {
    PAGE_BYTES = 4096
};

/*
 * Comments that start with '@' are contracts in ACSL, which `make prove` checks.
 * A span is `readable` if all its bytes are, whatever they hold.
 */
#ifdef __FRAMAC__
#define readable(span) ((span).size <= INT64_MAX && \valid_read((span).data + (0..(span).size - 1)))
#define points_into(span, object) \
    ((span).size == 0 || \base_addr((span).data) == \base_addr(object))
#define holds_span(span) (\valid(span) && readable(*(span)))
#endif

/*@ predicate is_within(struct bootpkg_span part, uint8_t *data, integer size) =
        \base_addr(part.data) == \base_addr(data) && 0 <= part.data - data <= size - part.size; */

/*@ assigns \nothing; ensures \result == \min(a, b); */
static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* `unit` is a power of two, and `value` is far below 2^64. */
/*@ assigns \nothing; */
static inline uint64_t round_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) & ~(unit - 1);
}

/*@ assigns \nothing; ensures \result.data == (uint8_t *)data && \result.size == size; */
static inline struct bootpkg_span span_of(const void *data, size_t size)
{
    return (struct bootpkg_span){data, size};
}

/* The first `size` bytes, or all if there are fewer. */
/*@ assigns \nothing; ensures \result.data == span.data && \result.size == \min(size, span.size); */
static inline struct bootpkg_span span_first(struct bootpkg_span span, uint64_t size)
{
    return (struct bootpkg_span){span.data, min_size(size, span.size)};
}

/* What follows the first `size` bytes; empty if there are fewer. */
/*@ requires readable(span);
    assigns \nothing; ensures readable(\result) && \result.size == \max(span.size - size, 0);
    ensures \result.data == span.data + (span.size - \result.size); */
static inline struct bootpkg_span span_after(struct bootpkg_span span, uint64_t size)
{
    size = min_size(size, span.size);
    /* C does not allow adding even 0 to the null data of an absent span. */
    return (struct bootpkg_span){size ? span.data + size : span.data, span.size - size};
}

/* Exactly `size` bytes at `offset`, or false. */
/*@ requires readable(span) && \valid(slice);
    assigns *slice; ensures \result <==> offset + size <= span.size;
    ensures readable(*slice) && slice->size == (\result ? size : 0) &&
        points_into(*slice, span.data); */
static inline bool span_slice(struct bootpkg_span span, uint64_t offset, uint64_t size,
                              struct bootpkg_span *slice)
{
    if (offset > span.size || size > span.size - offset) {
        *slice = NO_SPAN;
        return false;
    }
    *slice = span_first(span_after(span, offset), size);
    return true;
}

/* Move exactly `size` bytes from the front of `*rest` to `*taken`, or return false. */
/*@ requires holds_span(rest) && \valid(taken);
    assigns *rest, *taken;
    ensures \result <==> size <= \old(rest->size);
    ensures readable(*taken) && taken->size == (\result ? size : 0);
    ensures readable(*rest) && rest->size == \old(rest->size) - taken->size; */
static inline bool span_take(struct bootpkg_span *rest, uint64_t size, struct bootpkg_span *taken)
{
    if (!span_slice(*rest, 0, size, taken))
        return false;
    *rest = span_after(*rest, size);
    return true;
}

/* One instruction for a constant `size`. Shifting bytes together is several under clang. */
/*@ requires size <= 8 && \valid_read(bytes + (0 .. size - 1)); assigns \nothing; */
static inline uint64_t unaligned_number(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    __builtin_memcpy(&number, bytes, size);
    return number;
}

/* Little-endian loads. Out of bounds they give 0, so slice first to tell the difference. */

/*@ requires readable(span);
    assigns \nothing; ensures \result == (offset < span.size ? span.data[offset] : 0); */
static inline uint8_t load8(struct bootpkg_span span, uint64_t offset)
{
    return offset < span.size ? span.data[offset] : 0;
}

/*@ requires readable(span); assigns \nothing; */
static inline uint16_t load16(struct bootpkg_span span, uint64_t offset)
{
    if (span.size < 2 || offset > span.size - 2)
        return 0;
    return (uint16_t)unaligned_number(span.data + offset, 2);
}

/*@ requires readable(span); assigns \nothing; */
static inline uint32_t load32(struct bootpkg_span span, uint64_t offset)
{
    if (span.size < 4 || offset > span.size - 4)
        return 0;
    return (uint32_t)unaligned_number(span.data + offset, 4);
}

/*@ requires readable(span); assigns \nothing; */
static inline uint64_t load64(struct bootpkg_span span, uint64_t offset)
{
    if (span.size < 8 || offset > span.size - 8)
        return 0;
    return unaligned_number(span.data + offset, 8);
}

/* The little-endian number that a span of up to 8 bytes holds. */
/*@ requires readable(span); assigns \nothing; */
static inline uint64_t span_number(struct bootpkg_span span)
{
    return span.size ? unaligned_number(span.data, min_size(span.size, 8)) : 0;
}

/* Eight bytes at a time: the top bit is set in the lowest byte of `word` that is below `limit`. */
#define EACH_BYTE(byte) (0x0101010101010101ull * (byte))
/*@ assigns \nothing; */
static inline uint64_t bytes_below(uint64_t word, uint8_t limit)
{
    return (word - EACH_BYTE(limit)) & ~word & EACH_BYTE(0x80);
}

/* How many leading bytes are equal. */
/*@ requires readable(a) && readable(b);
    assigns \nothing; ensures \result <= a.size && \result <= b.size; */
size_t bootpkg_span_common(struct bootpkg_span a, struct bootpkg_span b);

/* Bytewise order; the result is negative, zero or positive. */
/*@ requires readable(a) && readable(b); assigns \nothing; */
int bootpkg_span_compare(struct bootpkg_span a, struct bootpkg_span b);

/* Where `byte` first occurs; the span's size if it does not. */
/*@ requires readable(span); assigns \nothing; ensures \result <= span.size; */
size_t bootpkg_span_find(struct bootpkg_span span, uint8_t byte);

/* The position after the last `byte`; 0 if there is none. */
/*@ requires readable(span); assigns \nothing; ensures \result <= span.size; */
size_t bootpkg_span_past_last(struct bootpkg_span span, uint8_t byte);

/*@ requires readable(span); assigns \nothing; */
bool bootpkg_span_is_zero(struct bootpkg_span span);

/*@ requires readable(span) && readable(prefix);
    assigns \nothing; ensures \result ==> prefix.size <= span.size; */
static inline bool span_starts_with(struct bootpkg_span span, struct bootpkg_span prefix)
{
    return span.size >= prefix.size && bootpkg_span_common(span, prefix) == prefix.size;
}

/*@ requires readable(a) && readable(b); assigns \nothing; */
static inline bool span_equal(struct bootpkg_span a, struct bootpkg_span b)
{
    return a.size == b.size && span_starts_with(a, b);
}

/* Remove `prefix` from the front of `*span`, if it is there. */
/*@ requires holds_span(span) && readable(prefix);
    assigns *span;
    ensures readable(*span) && span->size == \old(span->size) - (\result ? prefix.size : 0); */
static inline bool span_skip(struct bootpkg_span *span, struct bootpkg_span prefix)
{
    if (!span_starts_with(*span, prefix))
        return false;
    *span = span_after(*span, prefix.size);
    return true;
}

/* Return what precedes the first `separator`, and leave in `*rest` what follows it. */
/*@ requires holds_span(rest);
    assigns *rest;
    ensures readable(\result) && \result.size <= \old(rest->size);
    ensures readable(*rest) && rest->size == \max(\old(rest->size) - \result.size - 1, 0); */
static inline struct bootpkg_span span_split(struct bootpkg_span *rest, uint8_t separator)
{
    struct bootpkg_span head = span_first(*rest, bootpkg_span_find(*rest, separator));
    *rest = span_after(*rest, head.size + 1);
    return head;
}

#endif
