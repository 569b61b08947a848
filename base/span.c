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

/*@ requires readable(span) && at + 8 <= span.size; assigns \nothing; */
static inline uint64_t word_at(struct bootpkg_span span, size_t at)
{
    return unaligned_number(span.data + at, 8);
}

/* These read a word at a time. The last word overlaps the one before, rather than overrun. */

size_t bootpkg_span_common(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t size = min_size(a.size, b.size), at = 0;
    if (size < 8) {
        /*@ loop invariant at <= size; loop assigns at; loop variant size - at; */
        while (at < size && a.data[at] == b.data[at])
            at++;
        return at;
    }
    /*@ loop assigns at; loop variant size - at; */
    for (; at < size - 8; at += 8) {
        uint64_t difference = word_at(a, at) ^ word_at(b, at);
        if (difference)
            return at + lowest_byte(difference);
    }
    uint64_t difference = word_at(a, size - 8) ^ word_at(b, size - 8);
    return difference ? size - 8 + lowest_byte(difference) : size;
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
    /*@ loop assigns at; loop variant span.size - at; */
    for (; at < span.size - 8; at += 8) {
        uint64_t matches = bytes_below(word_at(span, at) ^ EACH_BYTE(byte), 1);
        if (matches)
            return at + lowest_byte(matches);
    }
    uint64_t matches = bytes_below(word_at(span, span.size - 8) ^ EACH_BYTE(byte), 1);
    return matches ? span.size - 8 + lowest_byte(matches) : span.size;
}

size_t bootpkg_span_past_last(struct bootpkg_span span, uint8_t byte)
{
    size_t end = span.size;
    /*@ loop invariant end <= span.size; loop assigns end; loop variant end; */
    for (; end >= 8; end -= 8) {
        uint64_t reversed = __builtin_bswap64(word_at(span, end - 8));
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
        bits |= word_at(span, at);
    /*@ loop assigns at, bits; loop variant span.size - at; */
    for (; at < span.size; at++)
        bits |= span.data[at];
    return bits == 0;
}
