#include "tool/boot/stamps.h"
#include "interface/console.h"
#include "tool/boot/zircon_console.h"
#include <ctype.h>

enum {
    MAX_STAMP_SIZE = 128,
    LEAST_FRACTION_DIGITS = 3
};

static int is_space(int character)
{
    return character == ' ';
}

static int is_in_name(int character)
{
    return isalnum(character) || (character && strchr("-_.#", character));
}

static struct bootpkg_span take_all(struct bootpkg_span *text, int (*belongs)(int character))
{
    size_t size = 0;
    while (size < text->size && belongs(text->data[size]))
        size++;
    struct bootpkg_span taken = span_first(*text, size);
    *text = span_after(*text, size);
    return taken;
}

/* A stamp is like the example but for its numbers, its words, and the spaces that pad them. */
static bool skip_like(struct bootpkg_span *line, struct bootpkg_span example)
{
    struct bootpkg_span rest = *line;
    while (example.size) {
        struct bootpkg_span spaces = take_all(&example, is_space);
        if (!example.size) {
            span_skip(&rest, spaces);
            break;
        }
        take_all(&rest, is_space);
        int (*kind)(int) = isdigit(example.data[0]) ? isdigit : isalpha;
        if (take_all(&example, kind).size) {
            if (!take_all(&rest, kind).size)
                return false;
        } else if (span_skip(&rest, span_first(example, 1))) {
            example = span_after(example, 1);
        } else {
            return false;
        }
    }
    *line = rest;
    return true;
}

static bool is_seconds(struct bootpkg_span text)
{
    return take_all(&text, isdigit).size && span_skip(&text, TEXT(".")) &&
           take_all(&text, isdigit).size >= LEAST_FRACTION_DIGITS && !text.size;
}

static bool holds_programs_name(struct bootpkg_span text)
{
    for (span_split(&text, '['); text.size; span_split(&text, '[')) {
        struct bootpkg_span name = take_all(&text, is_in_name);
        if (span_starts_with(text, TEXT("] ")) && !is_seconds(name))
            return true;
    }
    return false;
}

static bool is_word_of_a_time(struct bootpkg_span word)
{
    static const char words[] = " Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Mon Tue Wed Thu "
                                "Fri Sat Sun T Z UTC GMT AM PM s ms us ";
    return strstr(words, text_from(" %s ", text_of(word)));
}

static bool is_a_time(struct bootpkg_span text)
{
    bool has_digit = false;
    while (text.size) {
        struct bootpkg_span word = take_all(&text, isalpha);
        if (word.size && !is_word_of_a_time(word))
            return false;
        has_digit |= isdigit(load8(text, 0)) != 0;
        text = span_after(text, 1);
    }
    return has_digit;
}

static bool starts_as_from_a_kernel(struct bootpkg_span text)
{
    return is_in_managers_name(text) || span_starts_with(text, TEXT("kernel: ")) ||
           span_starts_with(text, TEXT(SUCCESS_LINE)) ||
           span_starts_with(text, TEXT(ZIRCON_PANIC_BANNER)) || parse_record(text).id.size;
}

/* What comes before the first words that a kernel could have printed; null data if there are none.
 */
static struct bootpkg_span before_kernels_words(struct bootpkg_span line)
{
    for (size_t size = 0; size < min_size(line.size, MAX_STAMP_SIZE); size++)
        if (starts_as_from_a_kernel(span_after(line, size)))
            return span_first(line, size);
    return NO_SPAN;
}

/* Before the manager's first line, or in a log that lacks it, only a time is taken for a stamp. */
struct bootpkg_span without_stamp(struct stamps *stamps, struct bootpkg_span line)
{
    if (stamps->example && skip_like(&line, bootpkg_text(stamps->example)))
        return line;
    struct bootpkg_span stamp = before_kernels_words(line), rest = span_after(line, stamp.size);
    if (!stamp.data || holds_programs_name(stamp))
        return line;
    struct bootpkg_span text = parse_record(rest).text;
    if (!stamps->example && span_starts_with(text, TEXT(MANAGER_BANNER))) {
        stamps->example = text_of(stamp);
        return rest;
    }
    /* These may follow a boot loader's last words, and cannot make a pass. */
    bool is_safe_after_noise = span_starts_with(rest, TEXT(VERDICT_PREFIX "FAIL ")) ||
                               span_starts_with(rest, TEXT(HARNESS_BANNER));
    return is_a_time(stamp) || is_safe_after_noise ? rest : line;
}
