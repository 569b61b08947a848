#include "base/text.h"
#include <bootpkg/merkle.h>

static const char digits[] = "0123456789abcdef";

size_t bootpkg_utf8_size(struct bootpkg_span text)
{
    uint8_t lead = load8(text, 0);
    if (lead < 0x80)
        return min_size(text.size, 1);
    if (lead < 0xc2 || lead > 0xf4)
        return 0;

    /* The second byte's range rules out overlong forms, surrogates and values past U+10FFFF. */
    uint8_t low = 0x80, high = 0xbf;
    if (lead == 0xe0)
        low = 0xa0;
    else if (lead == 0xed)
        high = 0x9f;
    else if (lead == 0xf0)
        low = 0x90;
    else if (lead == 0xf4)
        high = 0x8f;
    if (load8(text, 1) < low || load8(text, 1) > high)
        return 0;
    size_t size = 2u + (lead >= 0xe0) + (lead >= 0xf0);
    /*@ loop invariant 2 <= at <= size && at <= text.size;
        loop assigns at; loop variant size - at; */
    for (size_t at = 2; at < size; at++)
        if ((load8(text, at) & 0xc0) != 0x80)
            return 0;
    return size;
}

bool bootpkg_utf8_valid(struct bootpkg_span text)
{
    /*@ loop invariant readable(text); loop assigns text; loop variant text.size; */
    while (text.size) {
        size_t size = 1;
        if (text.size >= 8 && !(load64(text, 0) & EACH_BYTE(0x80)))
            size = 8; /* a word of ASCII */
        else if (text.data[0] >= 0x80)
            size = bootpkg_utf8_size(text);
        if (!size)
            return false;
        text = span_after(text, size);
    }
    return true;
}

size_t bootpkg_printable_size(struct bootpkg_span text)
{
    uint8_t lead = load8(text, 0);
    bool is_control = lead < 0x20 || lead == 0x7f || (lead == 0xc2 && load8(text, 1) < 0xa0);
    bool breaks_line = span_starts_with(text, TEXT("\xe2\x80\xa8")) || /* U+2028 */
                       span_starts_with(text, TEXT("\xe2\x80\xa9"));   /* U+2029 */
    return is_control || breaks_line ? 0 : bootpkg_utf8_size(text);
}

/* Sets the top bit of each byte that lies in low..high. All bytes are ASCII. */
/*@ assigns \nothing; */
static uint64_t bytes_within(uint64_t word, uint8_t low, uint8_t high)
{
    return (word + EACH_BYTE(0x80 - low)) & ~(word + EACH_BYTE(0x7f - high));
}

/* `fold` is set in each byte before it is tested as a letter. */
/*@ requires readable(text); assigns \nothing; ensures \result ==> text.size == HASH_DIGITS; */
static bool is_hex(struct bootpkg_span text, uint64_t fold)
{
    if (text.size != HASH_DIGITS)
        return false;
    uint64_t valid = EACH_BYTE(0x80);
#pragma GCC unroll 2
    /*@ loop assigns at, valid; loop variant HASH_DIGITS - at; */
    for (size_t at = 0; at < HASH_DIGITS; at += 8) {
        uint64_t word = load64(text, at);
        valid &= ~word & (bytes_within(word, '0', '9') | bytes_within(word | fold, 'a', 'f'));
    }
    return valid == EACH_BYTE(0x80);
}

bool bootpkg_is_hash_text(struct bootpkg_span text)
{
    return is_hex(text, EACH_BYTE('a' - 'A'));
}

bool bootpkg_is_blob_name(struct bootpkg_span text)
{
    return is_hex(text, 0);
}

/*@ requires readable(text) && \valid(hash); assigns *hash; */
bool bootpkg_hash_parse(struct bootpkg_span text, struct bootpkg_hash *hash)
{
    *hash = (struct bootpkg_hash){{0}};
    if (!bootpkg_is_hash_text(text))
        return false;
    /*@ loop invariant at % 8 == 0; loop assigns at, *hash; loop variant HASH_DIGITS - at; */
    for (size_t at = 0; at < HASH_DIGITS; at += 8) {
        uint64_t word = load64(text, at), is_letter = word >> 6 & EACH_BYTE(1);
        uint64_t values = (word & EACH_BYTE(0x0f)) + 9 * is_letter;
        uint64_t pairs = values << 4 | values >> 8; /* in every other byte */
        uint8_t *bytes = &hash->bytes[at / 2];
        bytes[0] = (uint8_t)pairs;
        bytes[1] = (uint8_t)(pairs >> 16);
        bytes[2] = (uint8_t)(pairs >> 32);
        bytes[3] = (uint8_t)(pairs >> 48);
    }
    return true;
}

/*@ requires \valid_read(hash) && \valid(text + (0 .. 64)); assigns text[0 .. 64]; */
void bootpkg_hash_format(const struct bootpkg_hash *hash, char text[65])
{
    /*@ loop assigns i, text[0 .. 63]; loop variant 32 - i; */
    for (size_t i = 0; i < sizeof hash->bytes; i++) {
        text[2 * i] = digits[hash->bytes[i] / 16];
        text[2 * i + 1] = digits[hash->bytes[i] % 16];
    }
    text[HASH_DIGITS] = 0;
}

/*@ requires \valid_read(hash); assigns \nothing; */
struct bootpkg_hash_text bootpkg_hash_text(const struct bootpkg_hash *hash)
{
    struct bootpkg_hash_text text;
    bootpkg_hash_format(hash, text.digits);
    return text;
}

struct output {
    char *buffer;
    size_t size, capacity;
};

/* There is always room for a terminator. */
/*@ predicate is_open(struct output out) =
        out.size < out.capacity && \valid(out.buffer + (0 .. out.capacity - 1));
    predicate follows(struct output out, struct output old) =
        is_open(out) && out.buffer == old.buffer && out.capacity <= old.capacity; */

/* Appends all of `bytes` or, from then on, nothing: a character is never cut in two. */
/*@ requires \valid(out) && is_open(*out) && readable(bytes);
    assigns *out, out->buffer[0 .. out->capacity - 1]; ensures follows(*out, \old(*out)); */
static void append(struct output *out, struct bootpkg_span bytes)
{
    if (bytes.size >= out->capacity - out->size) {
        out->capacity = out->size + 1;
        return;
    }
    /*@ loop assigns i, out->buffer[0 .. out->capacity - 1]; loop variant bytes.size - i; */
    for (size_t i = 0; i < bytes.size; i++)
        out->buffer[out->size + i] = (char)bytes.data[i];
    out->size += bytes.size;
}

/*@ requires \valid(out) && is_open(*out);
    assigns *out, out->buffer[0 .. out->capacity - 1]; ensures follows(*out, \old(*out)); */
static void append_escape(struct output *out, uint8_t byte)
{
    const char escape[] = {'\\', 'x', digits[byte / 16], digits[byte % 16]};
    append(out, span_of(escape, sizeof escape));
}

/*@ requires \valid(out) && is_open(*out) && readable(text);
    assigns *out, out->buffer[0 .. out->capacity - 1]; ensures follows(*out, \old(*out)); */
static void append_escaped(struct output *out, struct bootpkg_span text, size_t limit)
{
    size_t start = out->size;
    /*@ loop invariant readable(text) && follows(*out, \at(*out, Pre));
        loop assigns text, *out, \at(out->buffer, Pre)[0 .. \at(out->capacity, Pre) - 1];
        loop variant text.size; */
    while (text.size && out->size - start < limit) {
        size_t size = bootpkg_printable_size(text);
        if (size)
            append(out, span_first(text, size));
        else
            append_escape(out, text.data[0]);
        text = span_after(text, size ? size : 1);
    }
    if (text.size)
        append(out, TEXT("..."));
}

size_t bootpkg_escape(char *buffer, size_t capacity, struct bootpkg_span text)
{
    struct output out = {buffer, 0, capacity};
    append_escaped(&out, text, SIZE_MAX);
    buffer[out.size] = 0;
    return out.size;
}

/*@ requires \valid(out) && is_open(*out) && (base == 10 || base == 16);
    assigns *out, out->buffer[0 .. out->capacity - 1]; ensures follows(*out, \old(*out)); */
static void append_number(struct output *out, uint64_t value, unsigned base)
{
    char text[20];
    size_t start = sizeof text;
    /*@ loop invariant 0 < start <= 20; loop assigns start, value, text[..]; loop variant start; */
    do {
        text[--start] = digits[value % base];
        value /= base;
    } while (value && start);
    append(out, span_of(text + start, sizeof text - start));
}

size_t bootpkg_format_list(char *buffer, size_t capacity, const char *format, va_list arguments)
{
    struct output out = {buffer, 0, capacity};
    for (; *format; format++) {
        if (*format != '%') {
            append(&out, span_of(format, 1));
        } else if (*++format == 's') {
            append_escaped(&out, bootpkg_text(va_arg(arguments, const char *)), SIZE_MAX);
        } else if (*format == '.') {
            int size = va_arg(arguments, int);
            append_escaped(&out, span_of(va_arg(arguments, const char *), (size_t)size), 160);
            format += 2;
        } else if (*format == 'd') {
            int64_t value = va_arg(arguments, int);
            append(&out, span_of("-", value < 0));
            append_number(&out, (uint64_t)(value < 0 ? -value : value), 10);
        } else {
            bool is_long = *format == 'l' || *format == 'z';
            uint64_t value =
                is_long ? va_arg(arguments, unsigned long) : va_arg(arguments, unsigned);
            format += is_long;
            append_number(&out, value, *format == 'x' ? 16 : 10);
        }
    }
    buffer[out.size] = 0;
    return out.size;
}

size_t bootpkg_format(char *buffer, size_t capacity, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = bootpkg_format_list(buffer, capacity, format, arguments);
    va_end(arguments);
    return size;
}
