#include "tool/check/components.h"
#include "tool/check/listing.h"
#include "tool/commands/command.h"
#include "tool/formats/json_writer.h"

static void print_json(const struct findings *findings, size_t components)
{
    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '{');
    json_flag(&json, "ok", findings->errors == 0);
    json_number(&json, "components", components);
    json_begin(&json, "findings", '[');
    FOR_EACH (finding, findings->list) {
        json_begin(&json, NULL, '{');
        json_text(&json, "severity", finding->severity == ERROR ? "error" : "warning");
        json_text(&json, "kind", finding->kind);
        json_texts(&json, "chain", finding->chain);
        json_text(&json, "message", finding->message);
        json_end(&json, '}');
    }
    json_end(&json, ']');
    json_end(&json, '}');
}

static void print_json_failure(const char *message)
{
    struct findings findings = {0};
    add_finding(&findings, ERROR, "bad-image", NO_CHAIN, "%s", message);
    print_json(&findings, 0);
}

static void print_text(const char *path, const struct findings *findings, size_t components)
{
    size_t warnings = findings->list.count - findings->errors;
    FOR_EACH (finding, findings->list)
        print_line("%s: %s", finding->severity == ERROR ? "error" : "warning",
                   describe_finding(finding));
    print_line("%s: %zu component%s, %zu error%s, %zu warning%s", path, components,
               plural(components), findings->errors, plural(findings->errors), warnings,
               plural(warnings));
}

static int run(const struct arguments *arguments)
{
    bool as_json = flag_value(arguments, "json");
    if (as_json)
        on_death(print_json_failure);
    struct image *image =
        require_boot_image(read_image(arguments->operands.items[0], policies(arguments)));
    warn_if_verifying_less(arguments);
    struct findings findings = {0};
    struct boot_options options = check_options(image, &findings);
    if (!flag_value(arguments, "urls"))
        image->options.urls = options.urls;
    check_items(image, &findings);
    struct catalog catalog = verify_image(image, &findings);
    size_t components = 0;
    if (catalog.store) {
        check_indexes(catalog.store, &findings);
        components = check_components(image, &catalog, &options, flag_value(arguments, "root"),
                                      flag_values(arguments, "provided"), &findings);
        check_names(&catalog, &findings);
        check_unreferenced(&catalog, &findings);
    }
    if (as_json)
        print_json(&findings, components);
    else
        print_text(image->path, &findings, components);
    return findings.errors ? EXIT_REFUSED : 0;
}

static const struct flag flags[] = {
    {"root", "URL", .help = "the root component; default: as the image would boot"},
    {"provided", "NAME", .help = "a library that a runner brings itself", .traits = REPEATS},
    JSON_FLAG,
    POLICY_FLAGS,
    {0},
};

const struct command check_command = {
    .name = "check",
    .usage = "IMAGE [--root URL] [--provided NAME]... [--json]",
    .summary = "Verify an image, and then check that every component could start",
    .details = "Each finding comes with the URLs that lead to it. Warnings alone leave the exit "
               "status 0.\n",
    .example = "boot.zbi",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
