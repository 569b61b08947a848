#include "base/span.h"

struct bootpkg_span bootpkg_text(const char *string)
{
    size_t size = 0;
    while (string[size])
        size++;
    return span_of(string, size);
}

/* Which byte of a word holds its lowest set bit. */
/*@ requires word != 0; assigns \nothing; ensures \result < 8; */
static inline size_t lowest_byte(uint64_t word)
{
    return (size_t)__builtin_ctzll(word) / 8;
}

/* These read a word at a time. The last word overlaps the one before, rather than overrun. */

size_t bootpkg_span_common(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t size = min_size(a.size, b.size), at = 0;
    a.size = b.size = size;
    if (size < 8) {
        /*@ loop invariant at <= size; loop assigns at; loop variant size - at; */
        while (at < size && a.data[at] == b.data[at])
            at++;
        return at;
    }
    /*@ loop invariant at <= size - 8; loop assigns at; loop variant size - at; */
    for (;; at = min_size(at + 8, size - 8)) {
        uint64_t difference = load64(a, at) ^ load64(b, at);
        if (difference || at == size - 8)
            return difference ? at + lowest_byte(difference) : size;
    }
}

int bootpkg_span_compare(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t common = bootpkg_span_common(a, b);
    if (common == a.size || common == b.size)
        return (a.size > b.size) - (a.size < b.size);
    return a.data[common] - b.data[common];
}

size_t bootpkg_span_find(struct bootpkg_span span, uint8_t byte)
{
    size_t at = 0;
    if (span.size < 8) {
        /*@ loop invariant at <= span.size; loop assigns at; loop variant span.size - at; */
        while (at < span.size && span.data[at] != byte)
            at++;
        return at;
    }
    /*@ loop invariant at <= span.size - 8; loop assigns at; loop variant span.size - at; */
    for (;; at = min_size(at + 8, span.size - 8)) {
        uint64_t matches = bytes_below(load64(span, at) ^ EACH_BYTE(byte), 1);
        if (matches || at == span.size - 8)
            return matches ? at + lowest_byte(matches) : span.size;
    }
}

size_t bootpkg_span_past_last(struct bootpkg_span span, uint8_t byte)
{
    size_t end = span.size;
    /*@ loop invariant end <= span.size; loop assigns end; loop variant end; */
    for (; end >= 8; end -= 8) {
        uint64_t reversed = __builtin_bswap64(load64(span_first(span, end), end - 8));
        uint64_t matches = bytes_below(reversed ^ EACH_BYTE(byte), 1);
        if (matches)
            return end - lowest_byte(matches);
    }
    /*@ loop invariant end <= span.size; loop assigns end; loop variant end; */
    while (end > 0 && span.data[end - 1] != byte)
        end--;
    return end;
}

bool bootpkg_span_is_zero(struct bootpkg_span span)
{
    uint64_t bits = 0;
    size_t at = 0;
    /*@ loop invariant at <= span.size; loop assigns at, bits; loop variant span.size - at; */
    for (; span.size - at >= 8; at += 8)
        bits |= load64(span, at);
    /*@ loop assigns at, bits; loop variant span.size - at; */
    for (; at < span.size; at++)
        bits |= span.data[at];
    return bits == 0;
}
