#include "tool/commands/command.h"
#include "tool/formats/json_writer.h"
#include "tool/image/urls.h"
#include <inttypes.h>

static enum bootpkg_status failure = BOOTPKG_MALFORMED;

static void print_json_failure(const char *message)
{
    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '{');
    json_text(&json, "error", bootpkg_resolver_error_name(failure));
    json_text(&json, "message", message);
    json_end(&json, '}');
}

static void json_strings(struct json_writer *json, const char *key, struct bootpkg_strings strings)
{
    json_begin(json, key, '[');
    for (struct bootpkg_span string; bootpkg_strings_next(&strings, &string);)
        json_bytes(json, NULL, string);
    json_end(json, ']');
}

static const char *abi_text(const struct bootpkg_component *component)
{
    return component->has_abi_revision ? text_from("0x%016" PRIx64, component->abi_revision) : NULL;
}

static void print_json(struct bootpkg_component *component)
{
    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '{');
    json_text(&json, "package_url", component->package.url);
    json_text(&json, "package_hash",
              component->package.is_packaged ? HASH(&component->package.hash) : NULL);
    json_text(&json, "abi_revision", abi_text(component));
    json_bytes(&json, "runner", component->runner);
    json_bytes(&json, "binary", component->binary);
    json_strings(&json, "args", component->args);
    json_strings(&json, "environ", component->environment);
    json_bytes(&json, "config_values", component->config_path);
    json_begin(&json, "children", '[');
    for (struct bootpkg_child child; bootpkg_children_next(&component->children, &child);) {
        json_begin(&json, NULL, '{');
        json_bytes(&json, "name", child.name);
        json_bytes(&json, "url", child.url);
        json_text(&json, "startup", child.is_eager ? "eager" : "lazy");
        json_end(&json, '}');
    }
    json_end(&json, ']');
    json_end(&json, '}');
}

static void print_field(const char *label, struct bootpkg_span value)
{
    if (value.data)
        print_line("%-14s%s", label, printable(value));
}

static void print_text(struct bootpkg_component *component)
{
    struct bootpkg_span string;
    print_field("package", bootpkg_text(component->package.url));
    print_field("hash", bootpkg_text(component->package.is_packaged
                                         ? HASH(&component->package.hash)
                                         : "none: unpackaged, so its namespace is all of /boot"));
    if (component->has_abi_revision)
        print_field("abi revision", bootpkg_text(abi_text(component)));
    print_field("runner", component->runner);
    print_field("binary", component->binary);
    while (bootpkg_strings_next(&component->args, &string))
        print_field("arg", string);
    while (bootpkg_strings_next(&component->environment, &string))
        print_field("environ", string);
    print_field("config values", component->config_path);
    for (struct bootpkg_child child; bootpkg_children_next(&component->children, &child);)
        print_line("%-14s%s  %s  (%s)", "child", printable(child.name), printable(child.url),
                   child.is_eager ? "eager" : "lazy");
}

static int run(const struct arguments *arguments)
{
    bool as_json = flag_value(arguments, "json");
    struct destination destination;
    if (as_json)
        on_death(print_json_failure);
    failure = follow_urls(require_boot_image(image_operand(arguments, 0)),
                          later_operands(arguments), AS_COMPONENT, &destination);
    if (failure != BOOTPKG_OK)
        die("%s (%s)", destination.failure, bootpkg_resolver_error_name(failure));
    if (as_json)
        print_json(&destination.component);
    else
        print_text(&destination.component);
    return 0;
}

static const struct flag flags[] = {JSON_FLAG, POLICY_FLAGS, {0}};

const struct command resolve_command = {
    .name = "resolve",
    .usage = "IMAGE URL... [--json]",
    .summary = "Resolve a component, and print what its manifest says",
    .details = "Each URL is resolved relative to the one before, as a child is to its parent.\n",
    .example = "boot.zbi 'fuchsia-boot:///root#meta/root.cm' 'helper#meta/helper.cm'",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .flags = flags,
    .run = run,
};
