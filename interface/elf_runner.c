#include "interface/elf_runner.h"
#include "interface/program_protocol.h"

struct composer {
    uint8_t *bytes;
    size_t size; /* over the capacity if the message does not fit */
};

enum bootpkg_status resolve_exec_url(const struct bootpkg_resolver *resolver,
                                     struct bootpkg_span url, struct bootpkg_package *package,
                                     struct bootpkg_node *file, struct bootpkg_error *error)
{
    enum bootpkg_status status = bootpkg_resolve_file(resolver, NULL, url, package, file, error);
    if (status == BOOTPKG_OK)
        return BOOTPKG_OK;
    /* Upstream's errors take every file for a manifest. */
    if (bootpkg_status_to_resolver_error(status) ==
        bootpkg_status_to_resolver_error(BOOTPKG_MANIFEST_NOT_FOUND))
        return BLAME(error, status, "the program is not in the package");
    return BLAME(error, status, "%s", bootpkg_resolver_error_name(status));
}

enum bootpkg_status check_runnable(const struct bootpkg_component *component,
                                   struct bootpkg_error *error)
{
    if (!span_equal(component->runner, TEXT("elf")))
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "the manager has no runner '%.*s'; try bootpkg.start=resolve",
                    SPAN(component->runner));
    if (!component->binary.data)
        return FAIL(error, BOOTPKG_INVALID_MANIFEST, "the manifest names no binary");
    return BOOTPKG_OK;
}

enum bootpkg_status open_config(const struct bootpkg_component *component,
                                struct bootpkg_config *config, struct bootpkg_error *error)
{
    *config = (struct bootpkg_config){0};
    if (!component->config_path.data)
        return BOOTPKG_OK;
    return bootpkg_config_open(component->manifest, component->config_values, config, error);
}

/* With a slash at its end. */
static struct bootpkg_span namespace_prefix(const struct bootpkg_component *component)
{
    return component->package.is_packaged ? TEXT("/pkg/") : TEXT("/boot/");
}

static struct bootpkg_span namespace_path(const struct bootpkg_component *component)
{
    return span_first(namespace_prefix(component), namespace_prefix(component).size - 1);
}

static void append(struct composer *message, struct bootpkg_span bytes)
{
    if (bytes.size && message->size + bytes.size <= ZX_CHANNEL_MAX_MSG_BYTES)
        memcpy(message->bytes + message->size, bytes.data, bytes.size);
    message->size += bytes.size;
}

static void append_string(struct composer *message, struct bootpkg_span string)
{
    append(message, span_split(&string, 0));
    append(message, TEXT("\0"));
}

static uint32_t append_strings(struct composer *message, struct bootpkg_strings strings)
{
    uint32_t count = 0;
    for (struct bootpkg_span string; bootpkg_strings_next(&strings, &string); count++)
        append_string(message, string);
    return count;
}

enum bootpkg_status compose_startup(const struct bootpkg_component *component,
                                    uint8_t buffer[ZX_CHANNEL_MAX_MSG_BYTES],
                                    struct bootpkg_span *message, struct bootpkg_error *error)
{
    struct startup header = {.config_size = (uint32_t)component->config_values.size};
    struct composer composer = {.bytes = buffer, .size = sizeof header};
    append(&composer, component->config_values);
    append_string(&composer, namespace_path(component));
    append(&composer, namespace_prefix(component));
    append_string(&composer, component->binary);
    header.argument_count = 1 + append_strings(&composer, component->args);
    header.environment_count = append_strings(&composer, component->environment);
    if (composer.size > ZX_CHANNEL_MAX_MSG_BYTES)
        return FAIL(error, BOOTPKG_OVER_LIMIT,
                    "its args, environ and config values are over 64 KiB");
    memcpy(buffer, &header, sizeof header);
    *message = span_of(buffer, composer.size);
    return BOOTPKG_OK;
}

static void add_strings(struct processargs_writer *args, enum processargs_list list,
                        struct bootpkg_strings strings)
{
    for (struct bootpkg_span string; bootpkg_strings_next(&strings, &string);)
        processargs_add_string(args, list, NO_SPAN, string);
}

enum bootpkg_status compose_processargs(const struct bootpkg_component *component,
                                        struct processargs_writer *args,
                                        struct bootpkg_error *error)
{
    processargs_begin(args);
    processargs_add_string(args, PROCESSARGS_ARGS, namespace_prefix(component), component->binary);
    add_strings(args, PROCESSARGS_ARGS, component->args);
    add_strings(args, PROCESSARGS_ENVIRONMENT, component->environment);
    processargs_add_string(args, PROCESSARGS_NAMES, NO_SPAN, namespace_path(component));
    return processargs_check_size(args, error);
}
