#include "tool/boot/lines.h"

enum {
    BELL = 0x07,
    ESCAPE = 0x1b,
    DELETE = 0x7f,
    MAX_LINE_SIZE = 16 << 20 /* the rest is dropped: as a line of its own, it could be a forgery */
};

static void skip_between(struct bootpkg_span *text, uint8_t least, uint8_t most)
{
    while (load8(*text, 0) >= least && load8(*text, 0) <= most)
        *text = span_after(*text, 1);
}

/* What follows the code that an ESCAPE has begun, by the rules of ECMA-48. */
static struct bootpkg_span after_escape_code(struct bootpkg_span text)
{
    if (span_skip(&text, TEXT("]"))) {
        while (text.size && text.data[0] != BELL && text.data[0] != ESCAPE)
            text = span_after(text, 1);
        return text;
    }
    if (span_skip(&text, TEXT("[")))
        skip_between(&text, '0', '?');
    skip_between(&text, ' ', '/');
    return load8(text, 0) == ESCAPE ? text : span_after(text, 1);
}

struct bootpkg_span unfinished_line(struct line_reader *reader)
{
    reader->plain.size = 0;
    for (struct bootpkg_span rest = buffer_span(reader->partial); rest.size;) {
        uint8_t byte = rest.data[0];
        rest = span_after(rest, 1);
        if (byte == ESCAPE)
            rest = after_escape_code(rest);
        else if (byte == '\t' || (byte >= ' ' && byte != DELETE))
            buffer_add8(&reader->plain, byte);
    }
    return buffer_span(reader->plain);
}

void drop_unfinished_line(struct line_reader *reader)
{
    reader->partial.size = 0;
}

static bool ends_a_line(const struct line_reader *reader, uint8_t byte)
{
    if (reader->partial.size)
        return byte == '\n' || byte == '\r';
    return byte == '\n' && !reader->has_just_returned;
}

bool next_line(struct line_reader *reader, struct bootpkg_span *bytes, struct bootpkg_span *line)
{
    while (bytes->size) {
        uint8_t byte = bytes->data[0];
        *bytes = span_after(*bytes, 1);
        if (ends_a_line(reader, byte)) {
            reader->has_just_returned = byte == '\r';
            *line = unfinished_line(reader);
            drop_unfinished_line(reader);
            return true;
        }
        if (byte == '\n')
            reader->has_just_returned = false;
        else if (byte && byte != '\r' && reader->partial.size < MAX_LINE_SIZE)
            buffer_add8(&reader->partial, byte);
    }
    return false;
}
