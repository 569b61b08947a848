#include "tool/commands/command.h"
#include "tool/formats/json_writer.h"
#include "tool/image/difference.h"

static const char *verb_for(const struct change *change)
{
    if (!change->before)
        return "added";
    return change->after ? "changed" : "removed";
}

/* "  +12 bytes"; or "" if the size is the same, or is not known. */
static const char *growth_of(const struct change *change)
{
    size_t before = change->before ? change->before->size : 0,
           after = change->after ? change->after->size : 0;
    if (before == after || before == UNKNOWN_SIZE || after == UNKNOWN_SIZE)
        return "";
    size_t amount = after > before ? after - before : before - after;
    return text_from("  %c%zu byte%s", after > before ? '+' : '-', amount, plural(amount));
}

static void print_row(const char *verb, const char *kind, const char *text)
{
    print_line("%-7s  %-7s  %s", verb, kind, text);
}

static void print_changes(const char *kind, changes list)
{
    FOR_EACH (change, list) {
        const char *holder = change->package ? text_from(" (in %s)", change->package) : "";
        print_row(verb_for(change), kind,
                  text_from("%s%s%s", change->name, holder, growth_of(change)));
    }
}

static void print_text(const struct difference *found)
{
    print_changes("item", found->items);
    FOR_EACH (change, found->words)
        print_row(change->verb, "word", text_of(change->word));
    print_changes("package", found->packages);
    print_changes("file", found->files);
}

static void json_size(struct json_writer *json, const char *key, const struct thing *thing)
{
    if (thing && thing->size != UNKNOWN_SIZE)
        json_number(json, key, thing->size);
    else
        json_text(json, key, NULL);
}

static void json_changes(struct json_writer *json, const char *key, changes list)
{
    json_begin(json, key, '[');
    FOR_EACH (change, list) {
        json_begin(json, NULL, '{');
        json_text(json, "change", verb_for(change));
        json_text(json, "name", change->name);
        if (!same_text(key, "items")) {
            json_text(json, "package", change->package);
            json_text(json, "before", change->before ? HASH(&change->before->hash) : NULL);
            json_text(json, "after", change->after ? HASH(&change->after->hash) : NULL);
        }
        json_size(json, "before_bytes", change->before);
        json_size(json, "after_bytes", change->after);
        json_end(json, '}');
    }
    json_end(json, ']');
}

static void print_json(const struct difference *found)
{
    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '{');
    json_changes(&json, "items", found->items);
    json_changes(&json, "packages", found->packages);
    json_changes(&json, "files", found->files);
    json_begin(&json, "words", '[');
    FOR_EACH (change, found->words) {
        json_begin(&json, NULL, '{');
        json_text(&json, "change", change->verb);
        json_bytes(&json, "name", change->word);
        json_end(&json, '}');
    }
    json_end(&json, ']');
    json_end(&json, '}');
}

static int run(const struct arguments *arguments)
{
    warn_if_given(arguments, "urls", "diff follows no URL");
    struct side before = read_side(require_boot_image(image_operand(arguments, 0)));
    struct side after = read_side(require_boot_image(image_operand(arguments, 1)));
    work_on(join(arguments->operands, " and "));
    struct difference found = find_difference(&before, &after);
    if (flag_value(arguments, "json"))
        print_json(&found);
    else
        print_text(&found);
    return found.items.count ? EXIT_REFUSED : 0;
}

static const struct flag flags[] = {JSON_FLAG, POLICY_FLAGS, {0}};

const struct command diff_command = {
    .name = "diff",
    .usage = "A B [--json]",
    .summary = "Show the items, command-line words, packages and files that differ",
    .details =
        "Contents are compared, not compression or layout. It exits with 1 if anything differs.\n"
        "Sizes are before compression. A line with no amount is of a thing that kept its size.\n",
    .example = "old.zbi new.zbi",
    .least_operands = 2,
    .most_operands = 2,
    .flags = flags,
    .run = run,
};
