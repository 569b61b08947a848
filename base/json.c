#include "base/json.h"
#include "base/text.h"

/*@ requires \valid(json) && is_json(*json);
    assigns *json; ensures condition ? *json == \old(*json) : is_json(*json) && json->failed; */
static void require(struct bootpkg_json *json, bool condition)
{
    if (!condition)
        *json = (struct bootpkg_json){.failed = true};
}

/*@ requires \valid(json) && is_json(*json);
    assigns json->rest;
    ensures \old(json->rest.size) > 0 ? advanced(*json, \old(*json)) :
        continued(*json, \old(*json)) && \result == 0; */
static uint8_t take_byte(struct bootpkg_json *json)
{
    uint8_t byte = load8(json->rest, 0);
    json->rest = span_after(json->rest, 1);
    return byte;
}

/* Take the next byte if it is one of `choices`. */
/*@ requires \valid(json) && is_json(*json) && readable(choices);
    assigns json->rest;
    ensures continued(*json, \old(*json)) && (\result ==> left(*json) < left(\old(*json))); */
static bool take_any(struct bootpkg_json *json, struct bootpkg_span choices)
{
    /*@ loop assigns i; loop variant choices.size - i; */
    for (size_t i = 0; json->rest.size && i < choices.size; i++)
        if (json->rest.data[0] == choices.data[i])
            return take_byte(json);
    return false;
}

/*@ requires \valid(json) && is_json(*json) && readable(choices);
    assigns json->rest;
    ensures \result ? advanced(*json, \old(*json)) : continued(*json, \old(*json)); */
static bool take_all(struct bootpkg_json *json, struct bootpkg_span choices)
{
    size_t size = json->rest.size;
    /*@ loop invariant continued(*json, \at(*json, Pre));
        loop assigns json->rest; loop variant left(*json); */
    while (take_any(json, choices))
        continue;
    return json->rest.size < size;
}

/*@ requires \valid(json) && is_json(*json);
    assigns json->rest; ensures continued(*json, \old(*json)); */
static void skip_space(struct bootpkg_json *json)
{
    take_all(json, TEXT(" \t\r\n"));
}

/*@ requires \valid(json) && is_json(*json);
    assigns json->rest;
    ensures \result ? advanced(*json, \old(*json)) : continued(*json, \old(*json)); */
static bool take_token(struct bootpkg_json *json, uint8_t token)
{
    skip_space(json);
    return load8(json->rest, 0) == token && take_byte(json);
}

/*@ requires \valid(json) && is_json(*json);
    assigns *json; ensures continued(*json, \old(*json)); */
static uint8_t take_escape(struct bootpkg_json *json)
{
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    uint8_t letter = take_byte(json);
    if (letter != 'u') {
        size_t index = bootpkg_span_find(TEXT("\"\\/bfnrt"), letter);
        require(json, meanings[index]);
        return (uint8_t)meanings[index];
    }
    unsigned code = 0;
    /*@ loop invariant continued(*json, \at(*json, Pre));
        loop assigns i, code, *json; loop variant 4 - i; */
    for (int i = 0; i < 4; i++) {
        int digit = hex_value(take_byte(json));
        require(json, digit >= 0);
        code = code * 16 + digit;
    }
    return code < 0x80 ? (uint8_t)code : 0xff;
}

void bootpkg_json_string(struct bootpkg_json *json, struct bootpkg_json_string *string)
{
    string->size = 0;
    require(json, take_token(json, '"'));
    struct bootpkg_span start = json->rest;
    /*@ loop invariant advanced(*json, \at(*json, Pre)) && string->size <= MAX_JSON_STRING;
        loop invariant string->size > 0 ==> left(*json) + string->size < left(\at(*json, Pre));
        loop assigns byte, *json, *string; loop variant left(*json); */
    for (uint8_t byte; !json->failed && (byte = take_byte(json)) != '"';) {
        require(json, byte >= 0x20);
        if (byte == '\\')
            byte = take_escape(json);
        if (string->size < sizeof string->bytes)
            string->bytes[string->size++] = byte;
    }
    require(json,
            !json->failed && bootpkg_utf8_valid(span_first(start, start.size - json->rest.size)));
}

void bootpkg_json_key(struct bootpkg_json *json, struct bootpkg_json_string *key)
{
    bootpkg_json_string(json, key);
    require(json, take_token(json, ':'));
}

void bootpkg_json_enter(struct bootpkg_json *json)
{
    require(json, take_token(json, '{'));
    json->at_first_member = true;
}

/*@ requires \valid(json) && is_json(*json);
    assigns *json;
    ensures \result ? !json->failed && continued(*json, \old(*json)) :
        advanced(*json, \old(*json)); */
static bool more_before(struct bootpkg_json *json, uint8_t closer)
{
    bool is_first = json->at_first_member;
    json->at_first_member = false;
    if (take_token(json, closer))
        return false;
    require(json, is_first || take_token(json, ','));
    skip_space(json); /* so that a reader who comes back to this key need not */
    return !json->failed;
}

bool bootpkg_json_more(struct bootpkg_json *json)
{
    return more_before(json, '}');
}

/*@ requires \valid(json) && is_json(*json); assigns *json; ensures advanced(*json, \old(*json)); */
static void skip_literal_or_number(struct bootpkg_json *json)
{
    const struct bootpkg_span digits = TEXT("0123456789");
    if (span_skip(&json->rest, TEXT("true")) || span_skip(&json->rest, TEXT("false")) ||
        span_skip(&json->rest, TEXT("null")))
        return;
    take_any(json, TEXT("-"));
    require(json, take_any(json, TEXT("0")) || take_all(json, digits));
    if (take_any(json, TEXT(".")))
        require(json, take_all(json, digits));
    if (take_any(json, TEXT("eE"))) {
        take_any(json, TEXT("+-"));
        require(json, take_all(json, digits));
    }
}

void bootpkg_json_skip(struct bootpkg_json *json)
{
    struct bootpkg_json_string ignored;
    uint64_t in_object = 0; /* one bit for each open bracket, the innermost lowest */
    unsigned depth = 0;
    /*@ loop invariant continued(*json, \at(*json, Pre));
        loop assigns *json, ignored, in_object, depth; loop variant left(*json); */
    do {
        if (depth && !more_before(json, in_object & 1 ? '}' : ']')) {
            in_object >>= 1;
            depth--;
            continue;
        }
        if (in_object & 1)
            bootpkg_json_key(json, &ignored);
        skip_space(json);
        uint8_t first = load8(json->rest, 0);
        if (take_any(json, TEXT("{["))) {
            in_object = 2 * in_object + (first == '{');
            json->at_first_member = true;
            require(json, ++depth <= 64);
        } else if (first == '"') {
            bootpkg_json_string(json, &ignored);
        } else {
            skip_literal_or_number(json);
        }
    } while (depth && !json->failed);
}

bool bootpkg_json_finish(struct bootpkg_json *json)
{
    skip_space(json);
    return !json->failed && json->rest.size == 0;
}
