#include "manager/process/output.h"
#include "manager/support/log.h"

enum {
    LONGEST_CHARACTER = 4,
    SOCKET_CAPACITY = 256 << 10
};

static void print_first(struct output *output, size_t size)
{
    console_print_named(output, output->name, span_of(output->unfinished, size));
    output->size -= size;
    memmove(output->unfinished, output->unfinished + size, output->size);
}

static bool is_utf8_continuation(uint8_t byte)
{
    return (byte & 0xc0) == 0x80;
}

/* Whole lines, so that programs do not cut into each other's; of a long one, whole characters. */
static size_t ready_size(const struct output *output)
{
    struct bootpkg_span text = span_of(output->unfinished, output->size);
    size_t size = bootpkg_span_past_last(text, '\n');
    if (size || text.size < sizeof output->unfinished)
        return size;
    size = text.size - 1;
    while (size > text.size - LONGEST_CHARACTER && is_utf8_continuation(text.data[size]))
        size--;
    return size;
}

/* Returns how many bytes were read. */
static size_t read_some(struct output *output)
{
    size_t size = 0;
    zx_status_t status = zx_socket_read(output->watch.handle, 0, output->unfinished + output->size,
                                        sizeof output->unfinished - output->size, &size);
    if (status != ZX_OK && status != ZX_ERR_SHOULD_WAIT)
        close_watch(&output->watch);
    output->size += size;
    print_first(output, ready_size(output));
    return size;
}

/* No more than the socket holds, since another thread may be filling it. */
void drain_output(struct output *output)
{
    size_t total = 0;
    while (output->watch.handle && total < SOCKET_CAPACITY) {
        size_t size = read_some(output);
        if (!size)
            return;
        total += size;
    }
}

static void on_readable(struct watch *watch)
{
    drain_output(MEMBER_OWNER(watch, struct output, watch));
}

enum bootpkg_status open_output(struct output *output, struct bootpkg_span name,
                                zx_handle_t *socket, struct bootpkg_error *error)
{
    zx_handle_t own_end;
    close_output(output);
    bootpkg_escape(output->name, sizeof output->name, name);
    TRY_CALL(error, zx_socket_create, 0, socket, &own_end);
    enum bootpkg_status status =
        start_watch(&output->watch, own_end, READABLE_OR_CLOSED, on_readable, error);
    if (status != BOOTPKG_OK)
        close_handle(socket);
    return status;
}

void close_output(struct output *output)
{
    drain_output(output);
    print_first(output, output->size);
    console_end_line(output);
    close_watch(&output->watch);
}
