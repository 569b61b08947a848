/*
 * Prints its bootstrap messages. As an interpreter, it also asks the loader for each of the
 * program's args: "=X" is Config("X"), and any other is a library.
 */
#include "base/fidl.h"
#include "manager/start/inheritance.h"
#include "manager/support/log.h"
#include "server/protocol.h"

static zx_handle_t loader, standard_output;

static void show_vmo(const char *what, zx_handle_t vmo)
{
    uint64_t words[16] = {0};
    char text[400];
    size_t size = 0;
    zx_vmo_read(vmo, words, 0, sizeof words);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        size += bootpkg_format(text + size, sizeof text - size, " %lx", words[i]);
    size = bootpkg_format(text + size, sizeof text - size, " is %s", what) + size;
    text[size++] = '\n';
    zx_socket_write(standard_output, 0, text, size, NULL);
}

static bool ask_loader(struct bootpkg_span word)
{
    uint8_t bytes[256];
    struct bootpkg_fidl_writer request = {bytes, 0};
    struct message reply = {0};
    bootpkg_fidl_put_header(&request, 1, 0,
                            span_skip(&word, TEXT("=")) ? LOADER_CONFIG : LOADER_LOAD_OBJECT);
    bootpkg_fidl_put_vector(&request, word);
    zx_channel_write(loader, 0, bytes, request.size, NULL, 0);
    zx_object_wait_one(loader, ZX_CHANNEL_READABLE, ZX_TIME_INFINITE, NULL);
    read_message(loader, &reply);
    if (reply.handle_count)
        show_vmo((const char *)word.data, reply.handles[0]);
    return load32(reply.bytes, FIDL_HEADER_SIZE) == ZX_OK;
}

static void show_message(const struct message *message, const struct processargs *args)
{
    static const char *const list_names[] = {"arg", "environ", "name"};
    char ids[200] = "";
    for (size_t i = 0, size = 0; i < message->handle_count; i++) {
        uint32_t id = load32(args->ids, i * sizeof id);
        size += bootpkg_format(ids + size, sizeof ids - size, " %x", id);
        loader = id == PA_LDSVC_LOADER ? message->handles[i] : loader;
        standard_output = id == PA_ID(PA_FD, 1) ? message->handles[i] : standard_output;
        if (id == PA_VMO_COMPONENT_CONFIG)
            show_vmo("the config", message->handles[i]);
    }
    print("handles:%s", ids);
    for (size_t list = 0; list < PROCESSARGS_LISTS; list++)
        for (struct bootpkg_span rest = args->lists[list]; rest.size;)
            print("%s: %s", list_names[list], (const char *)span_split(&rest, 0).data);
}

int static_pie_main(zx_handle_t bootstrap, const struct elf *vdso)
{
    static uint8_t words[1024];
    struct processargs args = {0};
    (void)vdso;
    for (struct message message; read_message(bootstrap, &message) == ZX_OK;) {
        if (processargs_read(message.bytes, message.handle_count, &args, NULL) == BOOTPKG_OK)
            show_message(&message, &args);
        else
            print("%u handles alone", message.handle_count);
    }
    struct bootpkg_span rest = span_first(args.lists[PROCESSARGS_ARGS], sizeof words);
    rest.data = memcpy(words, rest.data, rest.size);
    span_split(&rest, 0);
    while (loader && rest.size)
        if (!ask_loader(span_split(&rest, 0)))
            return 127;
    return 0;
}
