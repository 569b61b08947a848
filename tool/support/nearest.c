#include "tool/support/nearest.h"
#include "base/edits.h"

enum {
    MOST_SUGGESTIONS = 3
};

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
