/* C's printf, with %b. A directive that it does not know is shown as it is, with all that follows.
 */
#ifndef BOOTPKG_QEMU_RUNTIME_FORMAT_H
#define BOOTPKG_QEMU_RUNTIME_FORMAT_H

#include "qemu/runtime/decimal.h"
#include <stdarg.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)

struct sink {
    void (*put)(struct sink *sink, char character); /* null to count only */
    size_t count;
};

/* What one directive asks for. */
struct field {
    bool is_left, has_zeros, is_alternate; /* the flags - 0 # */
    char sign;                             /* '-', '+', ' ' or none */
    int64_t width, precision;              /* a negative precision is none */
    char conversion;                       /* in lower case */
    bool is_upper;
    char base_letter; /* the x of "0x", if there is to be such a prefix */
};

/* A binary floating-point number, without its sign. */
struct real {
    bool is_infinite, is_nan;
    uint128 significand;
    int exponent;      /* of the significand's last bit */
    int fraction_bits; /* how many bits follow its leading one */
};

typedef void body_writer(struct sink *sink, const struct field *field, const void *value);

void put_character(struct sink *sink, char character);
void put_repeated(struct sink *sink, char character, int64_t count);

/* In the field's case. */
void put_word(struct sink *sink, const struct field *field, const char *word);
void put_digit(struct sink *sink, const struct field *field, unsigned digit);
void put_number(struct sink *sink, const struct field *field, uint64_t number, unsigned base,
                int64_t least_digits);

/* Write a body with its sign, its prefix and its padding. */
void put_field(struct sink *sink, const struct field *field, body_writer *write, const void *value);

/* The conversions a, e, f and g. */
void put_real(struct sink *sink, struct field field, struct real real);

void put_formatted(struct sink *sink, const char *format, va_list *arguments);

#pragma GCC visibility pop

#endif
