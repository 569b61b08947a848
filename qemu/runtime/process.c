/* A program's start, and its requests to the manager. */
#include "qemu/runtime/process.h"

enum {
    MAX_STRINGS = 2 * 1024 + 4,
    MAX_REQUEST_SIZE = 1026
};

static zx_handle_t manager, directory, output;
static struct bootpkg_span config;
static char *strings[MAX_STRINGS]; /* the namespace's path, argv, null, the environment, null */
static char **environment;

zx_status_t ask_manager(char request, const char *name, zx_handle_t handle, struct received *reply)
{
    char text[MAX_REQUEST_SIZE] = {request};
    struct bootpkg_span name_bytes = span_first(bootpkg_text(name), sizeof text - 1);
    memcpy(text + 1, name_bytes.data, name_bytes.size);
    zx_status_t status =
        zx_channel_write(manager, 0, text, (uint32_t)name_bytes.size + 1, &handle, handle != 0);
    if (status == ZX_OK)
        status = receive(manager, reply);
    return status == ZX_OK ? (zx_status_t)load32(reply->bytes, 0) : status;
}

typedef void hook(int argc, char **argv, char **environment);
typedef int full_main(int argc, char **argv, char **environment);

/* Constructors run from first to last, and destructors the other way. */
static void call_hooks(struct hooks hooks, bool is_forward, int argc)
{
    for (uint64_t step = 0; step <= hooks.count; step++) {
        uint64_t i = is_forward ? step : hooks.count - step;
        hook *function = i ? ((hook **)hooks.array)[i - 1] : (hook *)hooks.function;
        if (function)
            function(argc, strings + 1, environment);
    }
}

static _Noreturn void run_main(int (*entry)(int argc, char **argv), int argc)
{
    static struct setup_reply setup;
    struct received reply;
    if (ask_manager(REQUEST_SETUP, "", 0, &reply) != ZX_OK)
        zx_process_exit(-1);
    output = reply.handles[0];
    memcpy(&setup, reply.bytes.data, min_size(reply.bytes.size, sizeof setup));
    for (size_t i = 0; i < setup.count; i++)
        call_hooks(setup.modules[i].constructors, true, argc);
    int exit_code = ((full_main *)(void (*)(void))entry)(argc, strings + 1, environment);
    destroy_static_objects();
    for (size_t i = setup.count; i-- > 0;)
        call_hooks(setup.modules[i].destructors, false, argc);
    zx_process_exit(exit_code);
}

/* Returns what follows them. */
static char *find_strings(char *next, char **found, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        found[i] = next;
        next += bootpkg_text(next).size + 1;
    }
    return next;
}

void run_program(zx_handle_t channel, int (*entry)(int argc, char **argv))
{
    static union {
        struct startup header;
        char bytes[ZX_CHANNEL_MAX_MSG_BYTES];
    } message;
    manager = channel;
    if (zx_channel_read(manager, 0, &message, &directory, sizeof message, 1, NULL, NULL) != ZX_OK)
        zx_process_exit(-1);
    config = span_of(message.bytes + sizeof message.header, message.header.config_size);
    char *next = message.bytes + sizeof message.header + config.size;
    size_t argc = message.header.argument_count;
    environment = strings + 1 + argc + 1;
    next = find_strings(next, strings, 1 + argc);
    find_strings(next, environment, message.header.environment_count);
    run_main(entry, (int)argc);
}

const char *environment_value(const char *name)
{
    for (char **variable = environment; *variable; variable++) {
        struct bootpkg_span value = bootpkg_text(*variable);
        if (span_skip(&value, bootpkg_text(name)) && span_skip(&value, TEXT("=")))
            return (const char *)value.data;
    }
    return NULL;
}

struct bootpkg_span config_values(void)
{
    return config;
}

const char *namespace_path(void)
{
    return strings[0];
}

zx_handle_t namespace_directory(void)
{
    return directory;
}

/* This takes the place of the kernel's call, which Zircon turns off by default. */
zx_status_t zx_debug_write(const char *text, size_t size)
{
    for (size_t written; size; text += written, size -= written) {
        written = 0;
        zx_status_t status = zx_socket_write(output, 0, text, size, &written);
        if (status == ZX_ERR_SHOULD_WAIT)
            status = zx_object_wait_one(output, ZX_CHANNEL_WRITABLE | ZX_CHANNEL_PEER_CLOSED,
                                        ZX_TIME_INFINITE, NULL);
        if (status != ZX_OK)
            return status;
    }
    return ZX_OK;
}

zx_status_t harness_wait(struct wait_item *items, size_t count)
{
    zx_status_t status = zx_object_wait_many(items, count, ZX_TIME_INFINITE);
    for (size_t i = 0; status == ZX_OK && i < count; i++)
        items[i].pending &= items[i].wanted | ~ZX_CHANNEL_WRITABLE;
    return status;
}

zx_status_t run_child(const char *name)
{
    return ask_manager(REQUEST_RUN_CHILD, name, 0, &(struct received){0});
}

zx_status_t connect_protocol(const char *name, zx_handle_t *channel)
{
    zx_handle_t server;
    zx_status_t status = zx_channel_create(0, channel, &server);
    if (status != ZX_OK)
        return status;
    status = ask_manager(REQUEST_CONNECT, name, server, &(struct received){0});
    if (status != ZX_OK)
        zx_handle_close(*channel);
    return status;
}
