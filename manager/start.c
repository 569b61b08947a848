/* Starting a component's program: its process, its namespace and its first message. */
#include "manager/manager.h"
#include "manager/program_protocol.h"

static struct {
    size_t size; /* over the capacity if the message does not fit */
    _Alignas(8) uint8_t bytes[ZX_CHANNEL_MAX_MSG_BYTES];
} message;

static void append(struct bootpkg_span bytes)
{
    if (bytes.size && message.size + bytes.size <= sizeof message.bytes)
        memcpy(message.bytes + message.size, bytes.data, bytes.size);
    message.size += bytes.size;
}

static void append_string(struct bootpkg_span string)
{
    append(span_split(&string, 0));
    append(span_of("", 1));
}

static uint32_t append_strings(struct bootpkg_strings strings)
{
    uint32_t count = 0;
    for (struct bootpkg_span string; bootpkg_strings_next(&strings, &string); count++)
        append_string(string);
    return count;
}

static enum bootpkg_status compose_message(const struct bootpkg_component *component,
                                           struct bootpkg_error *error)
{
    struct bootpkg_span path = component->package.is_packaged ? TEXT("/pkg") : TEXT("/boot");
    struct startup header = {.config_size = (uint32_t)component->config_values.size};
    message.size = sizeof header;
    append(component->config_values);
    append_string(path);
    append(path);
    append(TEXT("/"));
    append_string(component->binary);
    header.argument_count = 1 + append_strings(component->args);
    header.environment_count = append_strings(component->environment);
    memcpy(message.bytes, &header, sizeof header);
    if (message.size > sizeof message.bytes)
        return FAIL(error, BOOTPKG_OVER_LIMIT,
                    "its args, environ and config values are over 64 KiB");
    return BOOTPKG_OK;
}

static zx_status_t send_message(struct instance *instance)
{
    struct bootpkg_connection connection;
    zx_handle_t client, server;
    zx_status_t status = zx_channel_create(0, &client, &server);
    if (status != ZX_OK)
        return status;
    bootpkg_connect_directory(&connection, &instance->component.package.root);
    status =
        zx_channel_write(instance->requests, 0, message.bytes, (uint32_t)message.size, &client, 1);
    zx_status_t added = add_connection(instance, server, &connection);
    return status == ZX_OK ? added : status;
}

enum bootpkg_status start_program(struct instance *instance, struct bootpkg_error *error)
{
    const struct bootpkg_component *component = &instance->component;
    if (!span_equal(component->runner, TEXT("elf")))
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "the harness has no runner '%.*s'; try bootpkg.start=resolve",
                    SPAN(component->runner));
    if (!component->binary.data)
        return FAIL(error, BOOTPKG_INVALID_MANIFEST, "the manifest names no binary");
    TRY(compose_message(component, error));

    zx_handle_t vmar, channel;
    zx_vaddr_t entry;
    TRY(from_zircon(harness_process_create((const char *)instance->name.data, instance->name.size,
                                           &instance->process, &vmar),
                    error));
    enum bootpkg_status loaded = load_program(component, vmar, &entry, error);
    zx_handle_close(vmar);
    TRY(loaded);
    TRY(from_zircon(zx_channel_create(0, &instance->requests, &channel), error));
    zx_status_t status = send_message(instance);
    if (status == ZX_OK)
        status = harness_process_start(instance->process, entry, channel);
    if (status != ZX_OK)
        zx_handle_close(channel);
    return from_zircon(status, error);
}
