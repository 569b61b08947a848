#include "tool/image/word_changes.h"
#include "base/cmdline.h"

struct line {
    span_list words;
    struct map last_words; /* from an option's name to the word that sets it, in `words` */
};

static struct bootpkg_span option_of(struct bootpkg_span word)
{
    return span_split(&word, '=');
}

static struct line read_line(span_list payloads)
{
    struct line line = {0};
    FOR_EACH (payload, payloads) {
        for (struct bootpkg_span rest = *payload, word; cmdline_next(&rest, &word);)
            if (word.size)
                APPEND(line.words, word);
    }
    FOR_EACH (word, line.words)
        *map_slot(&line.last_words, option_of(*word)) = word;
    return line;
}

/* List the words that `others` has less often. Returns the set of their options. */
static struct map list_surplus(span_list words, span_list others, const char *verb,
                               word_changes *found)
{
    struct map unmatched = {0}, options = {0};
    FOR_EACH (word, others)
        ++*map_count(&unmatched, *word);
    FOR_EACH (word, words) {
        size_t *count = map_count(&unmatched, *word);
        if (*count) {
            --*count;
            continue;
        }
        APPEND(*found, (struct word_change){verb, *word});
        set_add(&options, option_of(*word));
    }
    return options;
}

word_changes compare_cmdlines(span_list before, span_list after)
{
    struct line old = read_line(before), new = read_line(after);
    word_changes found = {0};
    struct map lost = list_surplus(old.words, new.words, "removed", &found);
    struct map gained = list_surplus(new.words, old.words, "added", &found);
    /* The last value wins, so the same words in another order can mean something else. */
    FOR_EACH (word, new.words) {
        struct bootpkg_span option = option_of(*word);
        bool is_listed = map_get(&lost, option) || map_get(&gained, option);
        if (is_listed || map_get(&new.last_words, option) != word)
            continue;
        const struct bootpkg_span *old_last = map_get(&old.last_words, option);
        if (!span_equal(*old_last, *word))
            APPEND(found, (struct word_change){"moved", *word});
    }
    return found;
}
