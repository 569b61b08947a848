/* UTF-8, hex digits, and bounded formatting in which untrusted bytes stay text. */
#ifndef BOOTPKG_BASE_TEXT_H
#define BOOTPKG_BASE_TEXT_H

#include "base/span.h"
#include <stdarg.h>

enum {
    HASH_DIGITS = 64
};

/* The size of the character that starts `text`; 0 if it is not valid UTF-8. */
/*@ requires readable(text); assigns \nothing; ensures \result <= text.size; */
size_t bootpkg_utf8_size(struct bootpkg_span text);

/*@ requires readable(text); assigns \nothing; */
bool bootpkg_utf8_valid(struct bootpkg_span text);

/* As bootpkg_utf8_size(), but 0 for a control character too. */
/*@ requires readable(text); assigns \nothing; ensures \result <= text.size; */
size_t bootpkg_printable_size(struct bootpkg_span text);

/*@ logic integer digit(integer value) = value < 10 ? '0' + value : 'a' + value - 10; */

/*@ requires value < 16; assigns \nothing; ensures \result == digit(value); */
static inline uint8_t hex_digit(unsigned value)
{
    return (uint8_t)(value < 10 ? '0' + value : 'a' + value - 10);
}

/* The value of a hex digit of either case, or -1. */
/*@ assigns \nothing; ensures -1 <= \result < 16; */
static inline int hex_value(uint8_t digit)
{
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    digit |= 0x20;
    return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10 : -1;
}

/* Whether `text` is 64 hex digits: of either case, or as in a blob's name, of lower case. */
/*@ requires readable(text); assigns \nothing; ensures \result ==> text.size == HASH_DIGITS; */
bool bootpkg_is_hash_text(struct bootpkg_span text);
/*@ requires readable(text); assigns \nothing; ensures \result ==> text.size == HASH_DIGITS; */
bool bootpkg_is_blob_name(struct bootpkg_span text);

/* Write `text` with each byte that is not printable as \xNN, cut to fit. Returns the length. */
/*@ requires readable(text) && capacity > 0 && \valid(buffer + (0 .. capacity - 1));
    assigns buffer[0 .. capacity - 1]; ensures \result < capacity; */
size_t bootpkg_escape(char *buffer, size_t capacity, struct bootpkg_span text);

struct bootpkg_hash_text {
    char digits[HASH_DIGITS + 1];
};
struct bootpkg_hash_text bootpkg_hash_text(const struct bootpkg_hash *hash);

/* Arguments for a format: HASH for "%s", and SPAN for "%.*s". */
#define HASH(hash) bootpkg_hash_text(hash).digits
#define SPAN(span) span_precision(span), (const char *)(span).data

/* Its contract has the prover check what is printed. */
/*@ requires readable(span); assigns \nothing; */
static inline int span_precision(struct bootpkg_span span)
{
    return (int)min_size(span.size, INT32_MAX);
}

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/*
 * A small snprintf: %s, %.*s, %d, and %u and %x with "l" or "z". Strings are escaped, and "%.*s" is
 * cut after 160 bytes so that what follows it still fits. Returns the length written.
 */
PRINTF_LIKE(3) size_t bootpkg_format(char *buffer, size_t capacity, const char *format, ...);
size_t bootpkg_format_list(char *buffer, size_t capacity, const char *format, va_list arguments);

#endif
