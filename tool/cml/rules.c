#include "tool/cml/rules.h"
#include "tool/support/wording.h"
#include "url/name.h"
#include <ctype.h>

#define NAME_RULE "letters, digits, '_', '.' and '-', and not start with '.' or '-'"

static size_t position_in(text_list words, const char *word)
{
    size_t position = 0;
    while (position < words.count && !same_text(words.items[position], word))
        position++;
    return position;
}

void cml_check_keys(struct json_value object, text_list ours, text_list for_cmc)
{
    json_require(object, JSON_OBJECT);
    text_list keys = json_keys(object);
    FOR_EACH (key, keys) {
        if (position_in(for_cmc, *key) < for_cmc.count)
            json_refuse(json_member(object, *key),
                        "needs Fuchsia's cmc: bootpkg compiles only program, children, config, and "
                        "use of protocols");
    }
    FOR_EACH (key, keys) {
        if (position_in(ours, *key) == ours.count)
            json_refuse(
                json_member(object, *key),
                "is unknown here, where bootpkg takes %s (all of CML needs Fuchsia's cmc)%s",
                join(ours, ", "), suggest(*key, ours));
    }
}

size_t cml_choice(struct json_value value, text_list words)
{
    const char *word = json_kind(value) == JSON_STRING ? json_as_text(value) : "";
    size_t position = position_in(words, word);
    if (position == words.count)
        json_must_be(value,
                     text_from("%s'%s'", words.count > 1 ? "one of " : "", join(words, "', '")));
    return position;
}

static bool is_name(struct bootpkg_span name, size_t max_size)
{
    for (size_t at = 0; at < name.size; at++) {
        uint8_t c = name.data[at];
        bool may_start = isalnum(c) || c == '_', may_follow = c == '.' || c == '-';
        if (!may_start && !(at > 0 && may_follow))
            return false;
    }
    return name.size > 0 && name.size <= max_size;
}

const char *cml_name(struct json_value value, size_t max_size)
{
    if (!is_name(json_as_bytes(value), max_size))
        json_refuse(value, "must be 1 to %zu " NAME_RULE, max_size);
    return json_as_text(value);
}

static bool is_path_of_names(struct bootpkg_span path)
{
    if (!path.size || path.data[path.size - 1] == '/')
        return false;
    while (path.size)
        if (!is_name(span_split(&path, '/'), MAX_NAME_SIZE))
            return false;
    return true;
}

void cml_check_segments(struct json_value value, struct bootpkg_span path)
{
    if (!is_path_of_names(path))
        json_refuse(value, "has a bad path segment: each must be 1 to %d " NAME_RULE,
                    MAX_NAME_SIZE);
}
