#include "tool/commands/command.h"
#include "base/options.h"
#include "tool/image/unread.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "tool/support/wording.h"
#include "url/name.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

static _Noreturn void show_help(const struct command *command)
{
    printf("Usage: bootpkg %s %s\n\n%s.\n%s\nOptions:\n", command->name, command->usage,
           command->summary, command->details);
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        const char *spelling =
            text_from("%s--%s %s", flag->letter ? text_from("-%c, ", flag->letter) : "", flag->name,
                      flag->value ? flag->value : "");
        printf("  %-28s  %s%s\n", spelling, flag->help,
               flag->traits & REPEATS ? " (repeatable)" : "");
    }
    printf("\nExample:\n  bootpkg %s %s\n", command->name, command->example);
    exit(EXIT_SUCCESS);
}

/* Names match whole, unlike getopt's, so that a new flag never changes what a script means. */
static const struct flag *find_flag(const struct command *command, const char *word,
                                    const char **attached)
{
    bool is_long = word[1] == '-';
    const char *name = text_of(span_of(word + 2, is_long ? strcspn(word + 2, "=") : 0));
    const char *rest = word + 2 + strlen(name);
    text_list known = {0};
    *attached = *rest ? rest + is_long : NULL;
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        if (is_long ? same_text(name, flag->name) : word[1] == flag->letter)
            return flag;
        APPEND(known, text_from("--%s", flag->name));
    }
    die_of_usage("%s has no option '%s'%s", command->name, word,
                 is_long ? suggest(text_from("--%s", name), known) : "");
}

/* Without the name that some flags take in front of it. */
static const char *file_in(const struct flag *flag, const char *value)
{
    const char *equals = strchr(value, '=');
    return equals && strstr(flag->value, "=]") ? equals + 1 : value;
}

/* A stream can be read, or written, only once. */
static void check_streams(text_list inputs, text_list outputs)
{
    size_t readers = 0, writers = 0;
    FOR_EACH (path, inputs)
        readers += is_standard_stream(*path) || same_text(*path, "/dev/stdin");
    FOR_EACH (path, outputs)
        writers += is_standard_stream(*path) || same_text(*path, "/dev/stdout");
    if (readers > 1 || writers > 1)
        die_of_usage("standard %s is named twice", readers > 1 ? "input" : "output");
    FOR_EACH (path, outputs) {
        if (is_standard_stream(*path))
            reserve_standard_output();
    }
}

struct parser {
    const struct command *command;
    text_list words; /* those still to come */
    struct arguments arguments;
    text_list inputs, outputs;
};

static const char *take_word(struct parser *parser)
{
    parser->words.count--;
    return *parser->words.items++;
}

static bool has_optional_value(const struct flag *flag)
{
    return flag->value && ends_with(flag->value, "]");
}

static bool next_word_is_value(const struct parser *parser, const struct flag *flag)
{
    if (!flag->value || !parser->words.count)
        return false;
    return !has_optional_value(flag) || isdigit((uint8_t)parser->words.items[0][0]);
}

static void note_value(struct parser *parser, const struct flag *flag, const char *value)
{
    if (!flag->value)
        die_of_usage("--%s takes no value", flag->name);
    bool may_repeat = flag->traits & (REPEATS | OVERRIDES);
    if (!may_repeat && flag_value(&parser->arguments, flag->name))
        die_of_usage("--%s is given twice", flag->name);
    if (flag->traits & READS)
        APPEND(parser->inputs, file_in(flag, value));
    if (flag->traits & WRITES)
        APPEND(parser->outputs, value);
}

static void take_flag(struct parser *parser, const char *word)
{
    const char *value;
    const struct flag *flag = find_flag(parser->command, word, &value);
    if (!value && next_word_is_value(parser, flag))
        value = take_word(parser);
    if (value)
        note_value(parser, flag, value);
    else if (flag->value && !has_optional_value(flag))
        die_of_usage("--%s takes %s", flag->name, flag->value);
    APPEND(parser->arguments.flags, (struct given_flag){flag->name, value ? value : ""});
}

struct arguments parse_arguments(const struct command *command, int count, char **words)
{
    struct parser parser = {.command = command, .words = {(const char **)words, (size_t)count}};
    bool flags_ended = false;
    while (parser.words.count) {
        const char *word = take_word(&parser);
        bool is_flag = word[0] == '-' && !is_standard_stream(word);
        if (flags_ended || !is_flag) {
            APPEND(parser.arguments.operands, word);
            APPEND(parser.inputs, word);
        } else if (same_text(word, "--")) {
            flags_ended = true;
        } else if (same_text(word, "--help") || same_text(word, "-h")) {
            show_help(command);
        } else {
            take_flag(&parser, word);
        }
    }
    size_t operands = parser.arguments.operands.count;
    if (operands < command->least_operands || operands > command->most_operands)
        die_of_usage("usage: bootpkg %s %s", command->name, command->usage);
    check_streams(parser.inputs, parser.outputs);
    return parser.arguments;
}

text_list flag_values(const struct arguments *arguments, const char *name)
{
    text_list values = {0};
    FOR_EACH (flag, arguments->flags) {
        if (same_text(flag->name, name))
            APPEND(values, flag->value);
    }
    return values;
}

const char *flag_value(const struct arguments *arguments, const char *name)
{
    text_list values = flag_values(arguments, name);
    return values.count ? values.items[0] : NULL;
}

const char *required_flag(const struct arguments *arguments, const char *name)
{
    const char *value = flag_value(arguments, name);
    if (!value || !value[0])
        die_of_usage("%s is required", same_text(name, "output") ? "-o" : text_from("--%s", name));
    return value;
}

const char *last_value(const struct arguments *arguments, const char *name)
{
    text_list values = flag_values(arguments, name);
    return values.count ? values.items[values.count - 1] : NULL;
}

void warn_of_overridden(const struct arguments *arguments, const struct flag *flags)
{
    for (const struct flag *flag = flags; flag->name; flag++) {
        text_list values = flag_values(arguments, flag->name);
        const char *last = last_value(arguments, flag->name);
        FOR_EACH (value, values) {
            if (flag->traits & OVERRIDES && !same_text(*value, last))
                warn("--%s '%s' has no effect: the later '%s' counts", flag->name, *value, last);
        }
    }
}

double number_flag(const char *name, const char *text)
{
    char *end;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= 0) || text[0] == ' ')
        die_of_usage("--%s cannot be '%s': it takes a number", name, text);
    return number;
}

void warn_if_given(const struct arguments *arguments, const char *name, const char *why)
{
    if (flag_value(arguments, name))
        warn("--%s has no effect: %s", name, why);
}

size_t flag_choice(const struct arguments *arguments, const char *name, const char *const *choices)
{
    const char *value = flag_value(arguments, name);
    text_list known = {0};
    for (size_t i = 0; choices[i]; i++) {
        if (!value || same_text(value, choices[i]))
            return i;
        APPEND(known, choices[i]);
    }
    die_of_usage("--%s cannot be '%s': use one of %s", name, value, join(known, ", "));
}

const char *name_flag(const struct arguments *arguments, const char *name)
{
    const char *value = required_flag(arguments, name),
               *broken = bootpkg_check_name(bootpkg_text(value));
    if (broken)
        die("--%s '%s': %s", name, value, broken);
    return value;
}

text_list later_operands(const struct arguments *arguments)
{
    return (text_list){arguments->operands.items + 1, arguments->operands.count - 1};
}

struct bootpkg_options policies(const struct arguments *arguments)
{
    return (struct bootpkg_options){
        .verify = (enum bootpkg_verify)flag_choice(arguments, "verify", verify_policy_names),
        .urls = (enum bootpkg_urls)flag_choice(arguments, "urls", url_policy_names),
    };
}

void warn_if_verifying_less(const struct arguments *arguments)
{
    if (policies(arguments).verify != BOOTPKG_VERIFY_ALL)
        warn_if_given(arguments, "verify", "every blob is checked");
}

struct image *image_operand(const struct arguments *arguments, size_t index)
{
    struct image *image = read_image(arguments->operands.items[index], policies(arguments));
    warn_of_bad_crcs(image);
    warn_of_passed_over(image);
    return image;
}
