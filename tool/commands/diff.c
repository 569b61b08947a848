#include "tool/commands/command.h"
#include "tool/formats/json_writer.h"
#include "tool/image/difference.h"

static const char *verb_for(const struct change *change)
{
    if (!change->before)
        return "added";
    return change->after ? "changed" : "removed";
}

static void print_changes(struct json_writer *json, const char *kind, changes list)
{
    if (json)
        json_begin(json, text_from("%ss", kind), '[');
    FOR_EACH (change, list) {
        const char *verb = verb_for(change);
        if (!json) {
            print_line("%-7s  %-7s  %s%s", verb, kind, change->name,
                       change->package ? text_from(" (in %s)", change->package) : "");
            continue;
        }
        json_begin(json, NULL, '{');
        json_text(json, "change", verb);
        json_text(json, "name", change->name);
        if (!same_text(kind, "item")) {
            json_text(json, "package", change->package);
            json_text(json, "before", change->before ? HASH(&change->before->hash) : NULL);
            json_text(json, "after", change->after ? HASH(&change->after->hash) : NULL);
        }
        json_end(json, '}');
    }
    if (json)
        json_end(json, ']');
}

static int run(const struct arguments *arguments)
{
    warn_if_given(arguments, "urls", "diff follows no URL");
    struct side before = read_side(require_boot_image(image_operand(arguments, 0)));
    struct side after = read_side(require_boot_image(image_operand(arguments, 1)));
    work_on(join(arguments->operands, " and "));
    struct difference found = find_difference(&before, &after);
    struct json_writer writer = {.stream = stdout},
                       *json = flag_value(arguments, "json") ? &writer : NULL;
    if (json)
        json_begin(json, NULL, '{');
    print_changes(json, "item", found.items);
    print_changes(json, "package", found.packages);
    print_changes(json, "file", found.files);
    if (json)
        json_end(json, '}');
    return found.items.count ? EXIT_REFUSED : 0;
}

static const struct flag flags[] = {JSON_FLAG, POLICY_FLAGS, {0}};

const struct command diff_command = {
    .name = "diff",
    .usage = "A B [--json]",
    .summary = "Show the items, packages and files that differ between two images",
    .details =
        "Contents are compared, not compression or layout. It exits with 1 if anything differs.\n",
    .example = "old.zbi new.zbi",
    .least_operands = 2,
    .most_operands = 2,
    .flags = flags,
    .run = run,
};
