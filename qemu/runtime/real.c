/* printf's conversions of floating-point numbers. They are exact, and round ties to even. */
#include "qemu/runtime/format.h"

static void put_exponent(struct sink *sink, const struct field *field, const char *letter,
                         int exponent, int least_digits)
{
    put_word(sink, field, letter);
    put_character(sink, exponent < 0 ? '-' : '+');
    put_number(sink, field, (uint64_t)(exponent < 0 ? -exponent : exponent), 10, least_digits);
}

static void write_word(struct sink *sink, const struct field *field, const void *value)
{
    put_word(sink, field, value);
}

/* The number is already rounded. */
static void write_decimal(struct sink *sink, const struct field *field, const void *value)
{
    int first = decimal_first_place(value), ones = field->conversion == 'e' ? first : 0;
    for (int64_t place = first > ones ? first : ones; place >= ones - field->precision; place--) {
        put_digit(sink, field, decimal_digit(value, place));
        put_repeated(sink, '.', place == ones && (field->precision || field->is_alternate));
    }
    if (field->conversion == 'e')
        put_exponent(sink, field, "e", first, 2);
}

/* Round for g, and turn it into the e or the f that it stands for. */
static void settle_general(struct field *field, struct decimal *number)
{
    int64_t digits = field->precision ? field->precision : 1;
    decimal_round(number, decimal_first_place(number) - digits + 1);
    int first = decimal_first_place(number);
    field->conversion = first < -4 || first >= digits ? 'e' : 'f';
    int64_t last = field->is_alternate ? first - digits + 1 : decimal_last_place(number);
    int64_t ones = field->conversion == 'e' ? first : 0;
    field->precision = last < ones ? ones - last : 0;
}

static void put_decimal(struct sink *sink, struct field field, struct real real)
{
    struct decimal number;
    decimal_set(&number, real.significand, real.exponent);
    field.precision = field.precision < 0 ? 6 : field.precision;
    if (field.conversion == 'g')
        settle_general(&field, &number);
    else if (field.conversion == 'e')
        decimal_round(&number, decimal_first_place(&number) - field.precision);
    else
        decimal_round(&number, -field.precision);
    put_field(sink, &field, write_decimal, &number);
}

/* The fraction is of whole digits, and already rounded. */
static void write_hexadecimal(struct sink *sink, const struct field *field, const void *value)
{
    const struct real *real = value;
    for (int64_t i = 0, shift = real->fraction_bits; i <= field->precision; i++, shift -= 4) {
        put_digit(sink, field, shift < 0 ? 0 : (unsigned)(real->significand >> shift) & 15);
        put_repeated(sink, '.', i == 0 && (field->precision || field->is_alternate));
    }
    put_exponent(sink, field, "p", real->exponent + real->fraction_bits, 1);
}

static void put_hexadecimal(struct sink *sink, struct field field, struct real real)
{
    real.exponent = real.significand ? real.exponent : -real.fraction_bits;
    for (; real.fraction_bits % 4; real.fraction_bits++, real.exponent--)
        real.significand <<= 1;
    if (field.precision < 0) {
        field.precision = real.fraction_bits / 4;
        for (uint128 rest = real.significand; field.precision && !(rest & 15); rest >>= 4)
            field.precision--;
    }
    int64_t dropped_bits = real.fraction_bits - 4 * field.precision;
    if (dropped_bits > 0) {
        uint128 unit = (uint128)1 << dropped_bits, is_odd = real.significand >> dropped_bits & 1;
        real.significand = (real.significand + unit / 2 - 1 + is_odd) & ~(unit - 1);
    }
    field.base_letter = 'x';
    put_field(sink, &field, write_hexadecimal, &real);
}

void put_real(struct sink *sink, struct field field, struct real real)
{
    if (real.is_infinite || real.is_nan) {
        field.has_zeros = false;
        put_field(sink, &field, write_word, real.is_nan ? "nan" : "inf");
    } else if (field.conversion == 'a') {
        put_hexadecimal(sink, field, real);
    } else {
        put_decimal(sink, field, real);
    }
}
