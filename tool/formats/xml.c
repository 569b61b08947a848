#include "tool/formats/xml.h"

/* XML forbids U+FFFE and U+FFFF, as well as most control characters. */
static size_t allowed_size(struct bootpkg_span bytes)
{
    if (span_starts_with(bytes, TEXT("\xef\xbf\xbe")) ||
        span_starts_with(bytes, TEXT("\xef\xbf\xbf")))
        return 0;
    return bytes.data[0] == '\n' || bytes.data[0] == '\t' ? 1 : bootpkg_printable_size(bytes);
}

static struct bootpkg_span spelling_of(struct bootpkg_span character)
{
    switch (character.data[0]) {
    case '<':
        return TEXT("&lt;");
    case '>':
        return TEXT("&gt;");
    case '&':
        return TEXT("&amp;");
    case '"':
        return TEXT("&quot;");
    default:
        return character;
    }
}

void xml_add_text(struct buffer *xml, struct bootpkg_span bytes)
{
    while (bytes.size) {
        size_t size = allowed_size(bytes);
        char escape[sizeof "\\xff"];
        if (!size)
            buffer_add(
                xml, span_of(escape, bootpkg_escape(escape, sizeof escape, span_first(bytes, 1))));
        else
            buffer_add(xml, spelling_of(span_first(bytes, size)));
        bytes = span_after(bytes, size ? size : 1);
    }
}

const char *xml_text(const char *text)
{
    struct buffer xml = {0};
    xml_add_text(&xml, bootpkg_text(text));
    return text_of(buffer_span(xml));
}
