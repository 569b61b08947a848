#include "tool/formats/json5.h"
#include "tool/support/report.h"
#include <locale.h>
#include <strings.h>
#include <wchar.h>
#include <wctype.h>

#define DIGITS "0123456789"
#define LINE_ENDS L"\n\r\u2028\u2029"
#define SPACES LINE_ENDS L" \t\v\f\u00a0\u1680\u202f\u205f\u3000\ufeff"
#define JOINERS L"\u200c\u200d\u203f\u2040\u2054\ufe33\ufe34\ufe4d\ufe4e\ufe4f\uff3f"

enum {
    MAX_DEPTH = 32
};

/* UTF-8: the bytes that follow a character's first each carry six bits. */
enum {
    FIRST_OF_TWO_BYTES = 0x80,
    FIRST_OF_THREE_BYTES = 0x800,
    FIRST_OF_FOUR_BYTES = 0x10000,
    FOLLOWER_MARK = 0x80,
    FOLLOWER_BITS = 6,
    FOLLOWER_MASK = 0x3f
};

/* UTF-16, in which escapes are written. */
enum {
    FIRST_HIGH_SURROGATE = 0xd800,
    FIRST_LOW_SURROGATE = 0xdc00,
    SURROGATE_BITS = 10,
    FIRST_PAIRED = 0x10000,
    REPLACEMENT_CHARACTER = 0xfffd
};

struct parser {
    struct bootpkg_span rest;
    size_t line;
    const char *path, *slip;
};

static void note_slip(struct parser *parser, const char *cause)
{
    if (!parser->slip)
        parser->slip =
            text_from("%s: line %zu: not valid JSON5: %s", parser->path, parser->line, cause);
}

/* An earlier slip, such as a lost quote, is the likelier cause. */
static _Noreturn void fail(struct parser *parser, const char *cause)
{
    note_slip(parser, cause);
    die("%s", parser->slip);
}

static _Noreturn void expected(struct parser *parser, const char *wanted)
{
    struct bootpkg_span found = span_first(parser->rest, bootpkg_utf8_size(parser->rest));
    fail(parser, found.size ? text_from("expected %s, not '%.*s'", wanted, SPAN(found))
                            : text_from("expected %s, not the end of the file", wanted));
}

/* The next character; 0 at the end. */
static uint32_t peek(const struct parser *parser)
{
    uint32_t code = load8(parser->rest, 0);
    if (code < FIRST_OF_TWO_BYTES)
        return code;
    size_t size = bootpkg_utf8_size(parser->rest);
    code &= UINT8_MAX >> (size + 1); /* without the bits that state the size */
    for (size_t i = 1; i < size; i++)
        code = code << FOLLOWER_BITS | (load8(parser->rest, i) & FOLLOWER_MASK);
    return code;
}

static uint32_t take(struct parser *parser)
{
    uint32_t code = peek(parser);
    parser->rest =
        span_after(parser->rest, code < FIRST_OF_TWO_BYTES ? 1 : bootpkg_utf8_size(parser->rest));
    parser->line += code == '\n' || (code == '\r' && peek(parser) != '\n');
    return code;
}

static bool is_among(uint32_t code, const wchar_t *choices)
{
    return code && wcschr(choices, (wchar_t)code);
}

static bool take_any(struct parser *parser, const wchar_t *choices)
{
    return is_among(peek(parser), choices) && take(parser);
}

static void add_character(struct buffer *text, uint32_t code)
{
    static const uint8_t first_marks[] = {0, 0xc0, 0xe0, 0xf0};
    int following = (code >= FIRST_OF_TWO_BYTES) + (code >= FIRST_OF_THREE_BYTES) +
                    (code >= FIRST_OF_FOUR_BYTES);
    buffer_add8(text, first_marks[following] | code >> FOLLOWER_BITS * following);
    while (following--)
        buffer_add8(text, FOLLOWER_MARK | (code >> FOLLOWER_BITS * following & FOLLOWER_MASK));
}

static struct bootpkg_span terminated(struct buffer text)
{
    buffer_add8(&text, 0);
    return span_of(text.data, text.size - 1);
}

static void skip_space(struct parser *parser)
{
    for (;;) {
        struct parser start = *parser;
        uint32_t code = peek(parser);
        if (is_among(code, SPACES) || (code >= L'\u2000' && code <= L'\u200a')) {
            take(parser);
        } else if (span_skip(&parser->rest, TEXT("//"))) {
            while (parser->rest.size && !is_among(peek(parser), LINE_ENDS))
                take(parser);
        } else if (span_skip(&parser->rest, TEXT("/*"))) {
            while (!span_skip(&parser->rest, TEXT("*/")))
                if (!take(parser))
                    fail(&start, "this comment is never closed");
        } else {
            return;
        }
    }
}

static uint32_t take_hex(struct parser *parser, int digits)
{
    uint32_t code = 0;
    while (digits--) {
        int digit = hex_value(load8(parser->rest, 0));
        if (digit < 0)
            expected(parser, "a hex digit");
        code = code * 16 + digit;
        take(parser);
    }
    return code;
}

static bool is_surrogate(uint32_t code, uint32_t first)
{
    return code >> SURROGATE_BITS == first >> SURROGATE_BITS;
}

/* What follows a "\u", with the second half if it starts a surrogate pair. */
static uint32_t take_unicode_escape(struct parser *parser)
{
    uint32_t high = take_hex(parser, 4);
    if (!is_surrogate(high, FIRST_HIGH_SURROGATE) && !is_surrogate(high, FIRST_LOW_SURROGATE))
        return high;
    struct parser ahead = *parser;
    uint32_t low = span_skip(&ahead.rest, TEXT("\\u")) ? take_hex(&ahead, 4) : 0;
    if (!is_surrogate(high, FIRST_HIGH_SURROGATE) || !is_surrogate(low, FIRST_LOW_SURROGATE)) {
        note_slip(parser, "an escape is half of a surrogate pair");
        return REPLACEMENT_CHARACTER;
    }
    *parser = ahead;
    return FIRST_PAIRED + ((high - FIRST_HIGH_SURROGATE) << SURROGATE_BITS) +
           (low - FIRST_LOW_SURROGATE);
}

/* The character that an escape stands for, from what follows its backslash. */
static uint32_t take_escaped(struct parser *parser)
{
    static const wchar_t letters[] = L"bfnrtv0", meanings[] = L"\b\f\n\r\t\v\0";
    uint32_t code = take(parser);
    if (is_among(code == '0' ? peek(parser) : code, L"" DIGITS))
        fail(parser, "there are no octal escapes; use \\x or \\u");
    if (code == 'x')
        return take_hex(parser, 2);
    if (code == 'u')
        return take_unicode_escape(parser);
    if (is_among(code, letters))
        return (uint32_t)meanings[wcschr(letters, (wchar_t)code) - letters];
    return code;
}

static void add_escape(struct parser *parser, struct buffer *text)
{
    if (span_skip(&parser->rest, TEXT("\r\n")))
        parser->line++;
    else if (!take_any(parser, LINE_ENDS))
        add_character(text, take_escaped(parser));
}

static struct bootpkg_span take_string(struct parser *parser)
{
    struct parser start = *parser;
    struct buffer text = {0};
    for (uint32_t quote = take(parser), code; (code = peek(parser)) != quote;) {
        if (!code)
            fail(&start, "this string is never closed");
        if (code == '\n' || code == '\r')
            note_slip(parser, "a string must end on its line; write a line break as \\n");
        if (take(parser) == '\\')
            add_escape(parser, &text);
        else
            add_character(&text, code);
    }
    take(parser);
    return terminated(text);
}

static bool may_be_in_bare_key(uint32_t code)
{
    static locale_t unicode;
    if (code < FIRST_OF_TWO_BYTES)
        return iswalnum(code) || code == '_' || code == '$';
    if (!unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    if (!unicode)
        return false;
    return iswalnum_l(code, unicode) || is_among(code, JOINERS) ||
           iswctype_l(code, wctype_l("combining", unicode), unicode);
}

static struct bootpkg_span take_bare_key(struct parser *parser)
{
    struct buffer text = {0};
    for (;;) {
        struct parser ahead = *parser;
        uint32_t code =
            span_skip(&ahead.rest, TEXT("\\u")) ? take_unicode_escape(&ahead) : take(&ahead);
        if (!may_be_in_bare_key(code))
            break;
        *parser = ahead;
        add_character(&text, code);
    }
    if (!text.size)
        expected(parser, "a key or '}'");
    if (is_among(text.data[0], L"" DIGITS))
        note_slip(parser, "a key that starts with a digit needs quotes");
    return terminated(text);
}

/* Add digits to a number, which stops being an integer if it outgrows 64 bits. */
static size_t take_digits(struct parser *parser, int base, struct json_node *number)
{
    size_t count = 0;
    for (int digit; (digit = hex_value(load8(parser->rest, 0))) >= 0 && digit < base; count++) {
        if (number->magnitude > (UINT64_MAX - digit) / base)
            number->kind = JSON_OTHER_NUMBER;
        else
            number->magnitude = number->magnitude * base + digit;
        take(parser);
    }
    return count;
}

static void take_decimal(struct parser *parser, struct json_node *number)
{
    bool starts_with_zero = peek(parser) == '0';
    size_t digits = take_digits(parser, 10, number);
    if (starts_with_zero && digits > 1)
        note_slip(parser, "a number cannot start with a needless 0");
    if (take_any(parser, L".")) {
        number->kind = JSON_OTHER_NUMBER;
        digits += take_digits(parser, 10, number);
    }
    if (!digits)
        expected(parser, "a value, such as a string in quotes");
    if (take_any(parser, L"eE")) {
        number->kind = JSON_OTHER_NUMBER;
        take_any(parser, L"+-");
        if (!take_digits(parser, 10, number))
            expected(parser, "an exponent");
    }
}

static bool take_word(struct parser *parser, const char *word)
{
    size_t size = strlen(word);
    if (strncasecmp((const char *)parser->rest.data, word, size) != 0)
        return false;
    if (!span_starts_with(parser->rest, bootpkg_text(word)))
        note_slip(parser,
                  text_from("write '%.*s' as '%s'", SPAN(span_first(parser->rest, size)), word));
    parser->rest = span_after(parser->rest, size);
    return true;
}

static void take_number(struct parser *parser, struct json_node *number)
{
    bool has_minus = peek(parser) == '-';
    take_any(parser, L"+-");
    number->kind = JSON_INTEGER;
    if (take_word(parser, "Infinity") || take_word(parser, "NaN"))
        number->kind = JSON_OTHER_NUMBER;
    else if (!span_skip(&parser->rest, TEXT("0x")) && !span_skip(&parser->rest, TEXT("0X")))
        take_decimal(parser, number);
    else if (!take_digits(parser, 16, number))
        expected(parser, "a hex digit");
    number->is_negative = has_minus && number->magnitude;
}

static void take_scalar(struct parser *parser, struct json_node *node)
{
    if (is_among(peek(parser), L"\"'")) {
        node->kind = JSON_STRING;
        node->text = take_string(parser);
    } else if (take_word(parser, "true")) {
        node->kind = JSON_BOOL;
        node->magnitude = 1;
    } else if (take_word(parser, "false")) {
        node->kind = JSON_BOOL;
    } else if (!take_word(parser, "null")) {
        take_number(parser, node);
    }
}

static void take_key(struct parser *parser, struct json_node *object, struct json_node *member)
{
    struct bootpkg_span key =
        is_among(peek(parser), L"\"'") ? take_string(parser) : take_bare_key(parser);
    void **slot = map_slot(&object->members, key);
    if (*slot)
        die("%s: line %zu: the key \"%s\" is given twice in one object", parser->path, member->line,
            printable(key));
    *slot = member;
    member->key = (const char *)key.data;
    if (strlen(member->key) != key.size)
        die("%s: line %zu: a key cannot hold a NUL", parser->path, member->line);
    skip_space(parser);
    if (!take_any(parser, L":"))
        expected(parser, "':'");
}

/* NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_DEPTH */
static void take_value(struct parser *parser, struct json_node *node, unsigned depth)
{
    skip_space(parser);
    bool is_object = peek(parser) == '{';
    if (!take_any(parser, L"{[")) {
        take_scalar(parser, node);
        return;
    }
    if (depth == MAX_DEPTH)
        die("%s: line %zu: brackets nest more than %d deep", parser->path, parser->line, MAX_DEPTH);
    node->kind = is_object ? JSON_OBJECT : JSON_ARRAY;
    const wchar_t *closer = is_object ? L"}" : L"]";
    for (skip_space(parser); !take_any(parser, closer); skip_space(parser)) {
        struct json_node *item = NEW(struct json_node, .line = parser->line);
        APPEND(node->items, item);
        if (is_object)
            take_key(parser, node, item);
        take_value(parser, item, depth + 1);
        skip_space(parser);
        if (!is_among(peek(parser), closer) && !take_any(parser, L","))
            expected(parser, is_object ? "',' or '}'" : "',' or ']'");
    }
}

struct json_node *json5_parse(const char *text, const char *path, const char **slip)
{
    struct parser parser = {.rest = bootpkg_text(text), .line = 1, .path = path};
    skip_space(&parser);
    struct json_node *top = NEW(struct json_node, .line = parser.line);
    take_value(&parser, top, 0);
    skip_space(&parser);
    if (parser.rest.size)
        expected(&parser, "the end of the file");
    *slip = parser.slip;
    return top;
}
