#include "tool/formats/depfile.h"
#include "tool/support/input.h"
#include "tool/support/report.h"

/* Ninja ends a name at any of these, and has no escape for them. */
static bool is_unspellable(char byte)
{
    return (uint8_t)byte < ' ' || byte == 0x7f || strchr("*;<>^`|?\"'&", byte);
}

static const char *find_unspellable(const char *path)
{
    for (const char *at = path; *at; at++)
        if (is_unspellable(*at) || (*at == '\\' && strchr("#:$", at[1])) || (*at == ':' && !at[1]))
            return at;
    return NULL;
}

static void add_name(struct buffer *rule, const char *path)
{
    size_t backslashes = 0;
    for (; *path; path++) {
        /* Backslashes before a space are doubled, and one more escapes the space. */
        size_t escapes = *path == ' ' ? backslashes + 1 : *path == '#' || *path == ':';
        while (escapes--)
            buffer_add(rule, TEXT("\\"));
        buffer_add(rule, *path == '$' ? TEXT("$$") : span_of(path, 1));
        backslashes = *path == '\\' ? backslashes + 1 : 0;
    }
}

struct bootpkg_span format_depfile(const char *target, text_list inputs)
{
    struct buffer rule = {0};
    if (find_unspellable(target))
        die("%s: a depfile cannot spell this name", target);
    add_name(&rule, target);
    buffer_add(&rule, TEXT(":"));
    FOR_EACH (input, inputs) {
        const char *path = *input;
        if (find_unspellable(path)) {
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
