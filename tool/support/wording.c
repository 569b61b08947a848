#include "tool/support/wording.h"
#include "base/edits.h"

enum {
    MOST_SUGGESTIONS = 3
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

/* A character's first byte counts for it. From U+3000 on, most are twice as wide. */
static size_t byte_columns(char byte)
{
    return ((uint8_t)byte & 0xc0) == 0x80 ? 0 : (uint8_t)byte >= 0xe3 ? 2 : 1;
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

const char *suggest(const char *typed, text_list names)
{
    size_t best = min_size(1 + strlen(typed) / 3, 4);
    text_list nearest = {0};
    FOR_EACH (name, names) {
        size_t edits = edit_distance(bootpkg_text(typed), bootpkg_text(*name));
        if (edits > best && strlen(typed) >= 3 && (strstr(*name, typed) || strstr(typed, *name)))
            edits = nearest.count ? edits : best;
        if (edits < best)
            nearest = (text_list){0};
        best = min_size(best, edits);
        if (edits == best && nearest.count < MOST_SUGGESTIONS)
            APPEND(nearest, *name);
    }
    return nearest.count ? text_from("; did you mean '%s'?", join(nearest, "' or '")) : "";
}
