/* What a program that is built on libruntime.so asks of the manager. */
#include "manager/process/hooks.h"
#include "manager/tree/config.h"
#include "manager/tree/runner.h"

void answer_request(const struct runner *runner, zx_status_t status)
{
    write_bytes(runner->requests.handle, span_of(&status, sizeof status));
}

/* Component manager would route the capability. Here the manifest's own `use` is enough. */
static bool uses_protocol(const struct bootpkg_component *component, struct bootpkg_span wanted)
{
    struct bootpkg_protocols protocols;
    if (bootpkg_list_protocols(component->manifest, &protocols, NULL) != BOOTPKG_OK)
        return false;
    for (struct bootpkg_protocol protocol; bootpkg_protocols_next(&protocols, &protocol);)
        if (span_equal(protocol.name, wanted))
            return true;
    return false;
}

/* False if the program may not have this protocol, or the manager does not serve it. */
static bool make_connection(const struct runner *runner, struct bootpkg_span protocol,
                            struct bootpkg_connection *connection)
{
    const struct bootpkg_resolver *resolver = runner->program.host->resolver;
    if (!uses_protocol(&runner->component, protocol))
        return false;
    if (span_equal(protocol, TEXT("fuchsia.pkg.PackageResolver")))
        bootpkg_connect_package_resolver(connection, resolver);
    else if (span_equal(protocol, TEXT("fuchsia.component.resolution.Resolver")))
        bootpkg_connect_component_resolver(connection, resolver);
    else
        return false;
    return true;
}

static zx_status_t connect_protocol(struct runner *runner, struct bootpkg_span name,
                                    zx_handle_t channel)
{
    struct bootpkg_connection connection;
    if (!make_connection(runner, name, &connection)) {
        zx_handle_close(channel);
        return ZX_ERR_NOT_FOUND;
    }
    if (serve_channel(&runner->program.client, channel, &connection, NULL) != BOOTPKG_OK)
        return ZX_ERR_NO_RESOURCES;
    return ZX_OK;
}

static void give_setup(struct runner *runner)
{
    static struct setup_reply reply;
    struct program *program = &runner->program;
    zx_handle_t socket;
    if (open_output(&program->output, program->name, &socket, NULL) != BOOTPKG_OK) {
        answer_request(runner, ZX_ERR_NO_RESOURCES);
        return;
    }
    list_hooks(&program->layout, &reply);
    write_message(runner->requests.handle, span_of(&reply, sizeof reply), &socket, 1);
}

/* A string fits, since the whole file fitted in the program's first message. */
static void give_config_value(const struct runner *runner, struct bootpkg_span name)
{
    static struct {
        struct config_reply head;
        uint8_t string[ZX_CHANNEL_MAX_MSG_BYTES - sizeof(struct config_reply)];
    } reply;
    struct bootpkg_config_field field;
    zx_status_t status = find_config_value(&runner->config, name, &field);
    if (status != ZX_OK) {
        answer_request(runner, status);
        return;
    }
    reply.head = (struct config_reply){.status = ZX_OK, .type = field.type, .number = field.number};
    size_t size = min_size(field.string.size, sizeof reply.string);
    if (size)
        memcpy(reply.string, field.string.data, size);
    write_bytes(runner->requests.handle, span_of(&reply, sizeof reply.head + size));
}

static void on_request(struct watch *watch)
{
    struct runner *runner = MEMBER_OWNER(watch, struct runner, requests);
    struct message message;
    if (read_message(watch->handle, &message) != ZX_OK) {
        close_watch(watch);
        return;
    }
    uint8_t request = load8(message.bytes, 0);
    struct bootpkg_span name = span_after(message.bytes, 1);
    drain_output(&runner->program.output);
    if (request == REQUEST_CONNECT && message.handle_count == 1) {
        answer_request(runner, connect_protocol(runner, name, message.handles[0]));
        return;
    }
    close_handles(message.handles, message.handle_count);
    if (request == REQUEST_RUN_CHILD)
        runner->on_child_request(runner, name);
    else if (request == REQUEST_SETUP)
        give_setup(runner);
    else if (request == REQUEST_CONFIG)
        give_config_value(runner, name);
    else
        answer_request(runner, ZX_ERR_INVALID_ARGS);
}

enum bootpkg_status serve_requests(struct runner *runner, struct bootpkg_error *error)
{
    zx_handle_t channel = runner->program.bootstrap;
    runner->program.bootstrap = 0;
    return start_watch(&runner->requests, channel, READABLE_OR_CLOSED, on_request, error);
}
