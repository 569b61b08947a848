#include "qemu/runtime/format.h"
#include "base/text.h"
#include <float.h>

/* NOLINTBEGIN(clang-analyzer-valist.Uninitialized): the caller has started the list */

enum {
    LONG_DOUBLE_SIZE = 16
};

enum {
    UTF8_TAIL = 0x80,
    UTF8_TAIL_BITS = 6,
    UTF8_TAIL_MASK = (1 << UTF8_TAIL_BITS) - 1,
    UTF8_LEAD = 0xff80 /* shifted right by the count of tail bytes */
};

static bool skip(const char **text, char character)
{
    bool is_next = **text == character;
    *text += is_next;
    return is_next;
}

static int64_t take_count(const char **text, va_list *arguments)
{
    int64_t count = 0;
    if (skip(text, '*'))
        return va_arg(*arguments, int);
    for (; **text >= '0' && **text <= '9' && count <= INT32_MAX; ++*text)
        count = count * 10 + (**text - '0');
    return count;
}

/* Reads up to the length modifier. The flag ' groups nothing, as in the C locale. */
static struct field take_field(const char **text, va_list *arguments)
{
    struct field field = {0};
    for (;;) {
        if (skip(text, '-'))
            field.is_left = true;
        else if (skip(text, '0'))
            field.has_zeros = true;
        else if (skip(text, '#'))
            field.is_alternate = true;
        else if (skip(text, '+'))
            field.sign = '+';
        else if (skip(text, ' '))
            field.sign = (char)(field.sign ? field.sign : ' ');
        else if (!skip(text, '\''))
            break;
    }
    field.width = take_count(text, arguments);
    field.is_left |= field.width < 0;
    field.width = field.width < 0 ? -field.width : field.width;
    field.precision = skip(text, '.') ? take_count(text, arguments) : -1;
    return field;
}

/* The size that a length modifier gives an integer. */
static size_t take_size(const char **text)
{
    if (skip(text, 'h'))
        return skip(text, 'h') ? sizeof(char) : sizeof(short);
    if (skip(text, 'l')) {
        skip(text, 'l');
        return sizeof(long);
    }
    if (skip(text, 'j') || skip(text, 'z') || skip(text, 't'))
        return sizeof(long);
    return skip(text, 'L') ? LONG_DOUBLE_SIZE : sizeof(int);
}

static unsigned base_of(char conversion)
{
    switch (conversion) {
    case 'x':
        return 16;
    case 'o':
        return 8;
    case 'b':
        return 2;
    default:
        return 10;
    }
}

static void write_integer(struct sink *sink, const struct field *field, const void *value)
{
    uint64_t number = *(const uint64_t *)value;
    char conversion = field->conversion;
    unsigned base = base_of(conversion);
    int64_t digits = field->precision < 0 ? 1 : field->precision;
    if (conversion == 'o' && field->is_alternate) {
        put_character(sink, '0');
        digits--;
    }
    put_number(sink, field, number, base, digits);
}

static void put_integer(struct sink *sink, struct field field, size_t size, va_list *arguments)
{
    unsigned unused_bits = size < sizeof(long) ? 64 - 8 * (unsigned)size : 0;
    uint64_t mask = UINT64_MAX >> unused_bits;
    uint64_t number =
        unused_bits ? va_arg(*arguments, unsigned) & mask : va_arg(*arguments, uint64_t);
    if (field.conversion != 'd' && field.conversion != 'i') {
        field.sign = 0;
    } else if (number > mask / 2) {
        field.sign = '-';
        number = -number & mask;
    }
    if (field.is_alternate && number && (field.conversion == 'x' || field.conversion == 'b'))
        field.base_letter = field.conversion;
    field.has_zeros &= field.precision < 0;
    put_field(sink, &field, write_integer, &number);
}

static void write_string(struct sink *sink, const struct field *field, const void *value)
{
    const char *text = value;
    for (int64_t i = 0; field->conversion == 'c' ? i < 1 : i != field->precision && text[i]; i++)
        put_character(sink, text[i]);
}

/* As UTF-8. A precision counts bytes, and never cuts a character. */
static void write_wide_string(struct sink *sink, const struct field *field, const void *value)
{
    const uint32_t *text = value;
    uint64_t room = field->precision < 0 ? UINT64_MAX : (uint64_t)field->precision;
    for (size_t i = 0; field->conversion == 'c' ? i < 1 : room && text[i]; i++) {
        uint32_t code = text[i];
        unsigned extra = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        if (room <= extra)
            break;
        room -= extra + 1;
        put_character(sink,
                      (char)((extra ? UTF8_LEAD >> extra : 0) | code >> UTF8_TAIL_BITS * extra));
        while (extra--)
            put_character(sink,
                          (char)(UTF8_TAIL | (code >> UTF8_TAIL_BITS * extra & UTF8_TAIL_MASK)));
    }
}

static void put_text(struct sink *sink, struct field field, bool is_wide, va_list *arguments)
{
    uint32_t character = 0; /* its first byte is the narrow character */
    const void *text = &character;
    if (field.conversion == 'c')
        character = va_arg(*arguments, unsigned);
    else
        text = va_arg(*arguments, const void *);
    field.precision = field.conversion == 'c' ? -1 : field.precision;
    field.has_zeros = false;
    field.sign = 0;
    put_field(sink, &field, is_wide && text ? write_wide_string : write_string,
              text ? text : "(null)");
}

/* Only x64's long double stores its leading bit. */
static void put_floating(struct sink *sink, struct field field, bool is_long, va_list *arguments)
{
    uint128 bits = 0;
    if (is_long)
        memcpy(&bits, &(long double){va_arg(*arguments, long double)}, sizeof(long double));
    else
        memcpy(&bits, &(double){va_arg(*arguments, double)}, sizeof(double));
    int fraction_bits = (is_long ? LDBL_MANT_DIG : DBL_MANT_DIG) - 1;
    int bias = (is_long ? LDBL_MAX_EXP : DBL_MAX_EXP) - 1, all_ones = 2 * bias + 1;
    uint128 leading_bit = (uint128)1 << fraction_bits, fraction = bits & (leading_bit - 1);
    int top = (int)(bits >> round_up((uint64_t)fraction_bits, 4)) & (2 * all_ones + 1);
    int exponent = top & all_ones;
    field.sign = (char)(top > all_ones ? '-' : field.sign);
    put_real(sink, field,
             (struct real){.is_infinite = exponent == all_ones && !fraction,
                           .is_nan = exponent == all_ones && fraction,
                           .significand = fraction | (exponent ? leading_bit : 0),
                           .exponent = (exponent ? exponent : 1) - bias - fraction_bits,
                           .fraction_bits = fraction_bits});
}

static bool is_among(char character, const char *characters)
{
    struct bootpkg_span all = bootpkg_text(characters);
    return bootpkg_span_find(all, (uint8_t)character) < all.size;
}

/* False if the directive is unknown. */
static bool put_directive(struct sink *sink, const char **text, va_list *arguments)
{
    struct field field = take_field(text, arguments);
    size_t size = take_size(text);
    field.is_upper = is_among(**text, "ABEFGX");
    field.conversion = (char)(field.is_upper ? **text - 'A' + 'a' : **text);
    if (is_among(field.conversion, "diuoxb")) {
        put_integer(sink, field, size, arguments);
    } else if (is_among(field.conversion, "aefg")) {
        put_floating(sink, field, size == LONG_DOUBLE_SIZE, arguments);
    } else if (is_among(field.conversion, "cs")) {
        put_text(sink, field, size == sizeof(long), arguments);
    } else if (field.conversion == 'p') {
        field.conversion = field.base_letter = 'x';
        put_integer(sink, field, sizeof(void *), arguments);
    } else if (field.conversion == 'n') {
        memcpy(va_arg(*arguments, void *), &sink->count, min_size(size, sizeof sink->count));
    } else if (field.conversion == '%') {
        put_character(sink, '%');
    } else {
        return false;
    }
    ++*text;
    return true;
}

void put_formatted(struct sink *sink, const char *format, va_list *arguments)
{
    while (*format) {
        const char *start = format;
        if (!skip(&format, '%')) {
            put_character(sink, *format++);
        } else if (!put_directive(sink, &format, arguments)) {
            put_word(sink, &(struct field){0}, start);
            return;
        }
    }
}

/* NOLINTEND(clang-analyzer-valist.Uninitialized) */
