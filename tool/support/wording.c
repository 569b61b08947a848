#include "tool/support/wording.h"
#include "base/edits.h"

enum {
    MOST_SUGGESTIONS = 3,
    MOST_EDITS = 4,
    BYTES_PER_EDIT = 3,
    SHORTEST_PART = 3 /* that is taken to stand for a longer name */
};

/* UTF-8's bytes. From U+3000 on, most characters are twice as wide. */
enum {
    FIRST_FOLLOWING_BYTE = 0x80,
    FIRST_LEADING_BYTE = 0xc0,
    FIRST_WIDE_BYTE = 0xe3
};

const char *amount_text(size_t bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB"};
    if (bytes < 1024)
        return text_from("%zu B", bytes);
    double amount = (double)bytes / 1024;
    size_t unit = 0;
    for (; amount >= 1023.95 && unit + 1 < COUNT_OF(units); unit++)
        amount /= 1024;
    return text_from("%.1f %s", amount, units[unit]);
}

/* A character's first byte counts for it. */
static size_t byte_columns(uint8_t byte)
{
    if (byte >= FIRST_WIDE_BYTE)
        return 2;
    return byte >= FIRST_FOLLOWING_BYTE && byte < FIRST_LEADING_BYTE ? 0 : 1;
}

size_t text_columns(const char *text)
{
    size_t columns = 0;
    for (; *text; text++)
        columns += byte_columns(*text);
    return columns;
}

const char *shortened(const char *text, size_t columns)
{
    size_t total = text_columns(text), kept = columns - 1, head = 0;
    if (total <= columns)
        return text;
    const char *cut = text;
    for (; head + byte_columns(*cut) <= (kept + 1) / 2; cut++)
        head += byte_columns(*cut);
    const char *tail = cut;
    for (size_t left = total - head; head + left > kept || (*tail && !byte_columns(*tail)); tail++)
        left -= byte_columns(*tail);
    return text_from("%.*s…%s", (int)(cut - text), text, tail);
}

static bool one_holds_other(const char *typed, const char *name)
{
    if (strlen(typed) < SHORTEST_PART)
        return false;
    return strstr(name, typed) || strstr(typed, name);
}

const char *suggest(const char *typed, text_list names)
{
    size_t best = min_size(1 + strlen(typed) / BYTES_PER_EDIT, MOST_EDITS);
    text_list nearest = {0};
    FOR_EACH (name, names) {
        size_t edits = edit_distance(bootpkg_text(typed), bootpkg_text(*name));
        if (!nearest.count && one_holds_other(typed, *name))
            edits = min_size(edits, best);
        if (edits < best)
            nearest = (text_list){0};
        best = min_size(best, edits);
        if (edits == best && nearest.count < MOST_SUGGESTIONS)
            APPEND(nearest, *name);
    }
    return nearest.count ? text_from("; did you mean '%s'?", join(nearest, "' or '")) : "";
}
