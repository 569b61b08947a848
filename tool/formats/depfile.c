#include "tool/formats/depfile.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <ctype.h>

/* Ninja ends a name at these bytes, and has no escape for them. */
static bool starts_unspellably(const char *text)
{
    if (iscntrl((uint8_t)text[0]) || strchr("*;<>^`|?\"'&", text[0]))
        return true;
    if (text[0] == '\\')
        return strchr("#:$", text[1]); /* or the end */
    return same_text(text, ":");
}

static bool can_spell(const char *path)
{
    for (; *path; path++)
        if (starts_unspellably(path))
            return false;
    return true;
}

static void add_name(struct buffer *rule, const char *path)
{
    size_t backslashes = 0;
    for (; *path; path++) {
        /* Backslashes before a space are doubled, and one more escapes the space. */
        size_t escapes = strchr(" #:", *path) ? 1 : 0;
        if (*path == ' ')
            escapes += backslashes;
        while (escapes--)
            buffer_add(rule, TEXT("\\"));
        buffer_add(rule, *path == '$' ? TEXT("$$") : span_of(path, 1));
        backslashes = *path == '\\' ? backslashes + 1 : 0;
    }
}

struct bootpkg_span format_depfile(const char *target, text_list inputs)
{
    struct buffer rule = {0};
    if (!can_spell(target))
        die("%s: a depfile cannot spell this name", target);
    add_name(&rule, target);
    buffer_add(&rule, TEXT(":"));
    FOR_EACH (input, inputs) {
        const char *path = *input;
        if (!can_spell(path)) {
            /* A file that does not exist makes the build run every time, which is safe. */
            warn("%s: a depfile cannot spell this name, so the image will always be rebuilt", path);
            path = text_from("%s.always-rebuild", target);
        }
        buffer_add(&rule, TEXT(" \\\n "));
        add_name(&rule, path);
    }
    buffer_add(&rule, TEXT("\n"));
    return buffer_span(rule);
}
