#include "interface/options.h"
#include "base/edits.h"
#include "merkle/names.h"
#include <bootpkg/zbi.h>

#define PREFIX "bootpkg."

/* Half of a message, which leaves room for the program's path and userboot's environment. */
enum {
    MAX_ARGS_KIB = 32
};

static const char *const option_names[] = {"root", "exec", "args",    "start",   "verify",
                                           "urls", "hash", "timeout", "console", NULL};

/* The count of names if it is none of them. */
static size_t index_among(const char *const *names, struct bootpkg_span name)
{
    size_t index = 0;
    while (names[index] && !span_equal(name, bootpkg_text(names[index])))
        index++;
    return index;
}

static bool is_letter(uint8_t byte)
{
    return (byte | ('a' - 'A')) - (unsigned)'a' <= 'z' - 'a';
}

/* Such as --bootpkg.verify=all, Bootpkg.verify=all, or one in quotes. */
static bool looks_like_ours(struct bootpkg_span word)
{
    const struct bootpkg_span name = TEXT("bootpkg");
    while (word.size && !is_letter(word.data[0]))
        word = span_after(word, 1);
    for (size_t i = 0; i < name.size; i++)
        if ((load8(word, i) | ('a' - 'A')) != name.data[i])
            return false;
    word = span_after(word, name.size + 1);
    return index_among(option_names, span_split(&word, '=')) < OPTION_COUNT;
}

void read_options(struct boot_options *options, struct bootpkg_span words)
{
    for (struct bootpkg_span word; cmdline_next(&words, &word);) {
        struct bootpkg_span value = word;
        if (!span_skip(&value, TEXT(PREFIX))) {
            if (!options->disguised.data && looks_like_ours(word))
                options->disguised = word;
            continue;
        }
        size_t option = index_among(option_names, span_split(&value, '='));
        if (option < OPTION_COUNT)
            options->values[option] = value;
        else if (!options->unknown.data)
            options->unknown = word;
    }
}

void read_zbi_options(struct boot_options *options, struct bootpkg_span bytes)
{
    struct bootpkg_zbi zbi;
    if (bootpkg_zbi_open(bytes, &zbi, NULL) != BOOTPKG_OK)
        return;
    for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);)
        if (item.type == BOOTPKG_ZBI_CMDLINE)
            read_options(options, item.payload);
}

static enum bootpkg_status refuse_unknown(struct bootpkg_span word, struct bootpkg_error *error)
{
    struct bootpkg_span name = span_after(span_split(&word, '='), sizeof PREFIX - 1);
    const char *const *nearest = option_names;
    for (const char *const *known = option_names; *known; known++)
        if (edit_distance(name, bootpkg_text(*known)) < edit_distance(name, bootpkg_text(*nearest)))
            nearest = known;
    return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                "there is no option " PREFIX "%.*s; the nearest is " PREFIX "%s", SPAN(name),
                *nearest);
}

/* The first name is the default. */
static enum bootpkg_status choose(const struct boot_options *options, enum boot_option option,
                                  const char *const *names, size_t *choice,
                                  struct bootpkg_error *error)
{
    struct bootpkg_span value = options->values[option];
    *choice = value.data ? index_among(names, value) : 0;
    if (names[*choice])
        return BOOTPKG_OK;
    char known[64] = "";
    for (size_t i = 0, size = 0; names[i]; i++)
        size += bootpkg_format(known + size, sizeof known - size, i ? ", %s" : "%s", names[i]);
    return FAIL(error, BOOTPKG_INVALID_OPTIONS, PREFIX "%s=%.*s is not one of: %s",
                option_names[option], SPAN(value), known);
}

static enum bootpkg_status read_timeout(struct boot_options *options, struct bootpkg_error *error)
{
    struct bootpkg_span value = options->values[OPTION_TIMEOUT];
    uint64_t seconds = 0;
    size_t digits = 0;
    for (; digits < value.size && value.data[digits] - (unsigned)'0' <= 9; digits++)
        seconds = min_size(seconds * 10 + (value.data[digits] - '0'), MAX_TIMEOUT);
    if (value.data && (!digits || digits < value.size))
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    PREFIX "timeout=%.*s is not a whole number of seconds", SPAN(value));
    options->timeout = (uint32_t)seconds;
    return BOOTPKG_OK;
}

static enum bootpkg_status check_exec(const struct boot_options *options, enum start_mode start,
                                      struct bootpkg_error *error)
{
    struct bootpkg_span url = options->values[OPTION_EXEC], args = options->values[OPTION_ARGS];
    if (url.data && start == START_RESOLVE)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    PREFIX "exec starts a program, and " PREFIX "start=resolve forbids that");
    if (args.data && !url.data)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    PREFIX "args is for the program of " PREFIX "exec, which is not given");
    if (args.size > (size_t)MAX_ARGS_KIB * 1024)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, PREFIX "args is over %d KiB", MAX_ARGS_KIB);
    return BOOTPKG_OK;
}

enum bootpkg_status settle_options(struct boot_options *options, struct bootpkg_error *error)
{
    struct bootpkg_span hash = options->values[OPTION_HASH];
    size_t verify, urls, start;
    if (options->unknown.data)
        return refuse_unknown(options->unknown, error);
    TRY(choose(options, OPTION_VERIFY, verify_policy_names, &verify, error));
    TRY(choose(options, OPTION_URLS, url_policy_names, &urls, error));
    TRY(choose(options, OPTION_START, start_mode_names, &start, error));
    if (hash.data && !bootpkg_backend_named(hash, UINT32_MAX))
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, PREFIX "hash=%.*s: there is no such back end",
                    SPAN(hash));
    TRY(read_timeout(options, error));
    TRY(check_exec(options, (enum start_mode)start, error));
    options->verify = (enum bootpkg_verify)verify;
    options->urls = (enum bootpkg_urls)urls;
    options->start = (enum start_mode)start;
    if (!options->values[OPTION_ROOT].data && !options->values[OPTION_EXEC].data)
        options->values[OPTION_ROOT] = TEXT(DEFAULT_ROOT_URL);
    return BOOTPKG_OK;
}

bool next_idle_option(const struct boot_options *options, size_t *position,
                      struct bootpkg_error *warning)
{
    struct bootpkg_span root = options->values[OPTION_ROOT];
    const struct {
        struct bootpkg_span text;
        const char *format;
    } idle[] = {
        {options->disguised, "'%.*s' has no effect: an option starts with exactly " PREFIX},
        {options->values[OPTION_EXEC].data ? root : NO_SPAN,
         PREFIX "root=%.*s has no effect: " PREFIX "exec starts only its own program"},
    };
    while (*position < COUNT_OF(idle) && !idle[*position].text.data)
        ++*position;
    if (*position == COUNT_OF(idle))
        return false;
    bootpkg_error_set(warning, idle[*position].format, SPAN(idle[*position].text));
    ++*position;
    return true;
}
