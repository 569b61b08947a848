#include "tool/support/nearest.h"
#include <ctype.h>

enum {
    LONGEST = 255,
    MOST_SUGGESTIONS = 3
};

/* Edits from one name to the other, where swapping neighbours is one edit. */
static size_t distance(const char *a, const char *b)
{
    size_t rows[3][LONGEST + 1], a_size = strnlen(a, LONGEST), b_size = strnlen(b, LONGEST);
    for (size_t i = 0; i <= a_size; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b_size; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] =
                min_size(min_size(above[j], row[j - 1]) + 1,
                         above[j - 1] + (tolower((uint8_t)a[i - 1]) != tolower((uint8_t)b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = min_size(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_size % 3][b_size];
}

const char *suggest(const char *typed, text_list names)
{
    size_t best = min_size(1 + strlen(typed) / 3, 4);
    text_list nearest = {0};
    FOR_EACH (name, names) {
        size_t edits = distance(typed, *name);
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
