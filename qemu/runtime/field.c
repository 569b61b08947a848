#include "qemu/runtime/format.h"

void put_character(struct sink *sink, char character)
{
    if (sink->put)
        sink->put(sink, character);
    sink->count++;
}

void put_repeated(struct sink *sink, char character, int64_t count)
{
    while (count-- > 0)
        put_character(sink, character);
}

void put_word(struct sink *sink, const struct field *field, const char *word)
{
    for (; *word; word++)
        put_character(sink, (char)(field->is_upper && *word >= 'a' ? *word - 'a' + 'A' : *word));
}

void put_digit(struct sink *sink, const struct field *field, unsigned digit)
{
    put_word(sink, field, (const char[]){"0123456789abcdef"[digit], 0});
}

void put_number(struct sink *sink, const struct field *field, uint64_t number, unsigned base,
                int64_t least_digits)
{
    uint8_t digits[64];
    int count = 0;
    for (; number; number /= base)
        digits[count++] = (uint8_t)(number % base);
    put_repeated(sink, '0', least_digits - count);
    while (count)
        put_digit(sink, field, digits[--count]);
}

static void put_prefix(struct sink *sink, const struct field *field)
{
    put_repeated(sink, field->sign, field->sign != 0);
    if (field->base_letter)
        put_word(sink, field, (const char[]){'0', field->base_letter, 0});
}

void put_field(struct sink *sink, const struct field *field, body_writer *write, const void *value)
{
    struct sink measure = {0};
    put_prefix(&measure, field);
    write(&measure, field, value);
    int64_t padding = field->width - (int64_t)measure.count;
    put_repeated(sink, ' ', field->is_left || field->has_zeros ? 0 : padding);
    put_prefix(sink, field);
    put_repeated(sink, '0', !field->is_left && field->has_zeros ? padding : 0);
    write(sink, field, value);
    put_repeated(sink, ' ', field->is_left ? padding : 0);
}
