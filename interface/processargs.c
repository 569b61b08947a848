#include "interface/processargs.h"

enum {
    PROTOCOL = 0x4150585d,
    VERSION = 0x1000
};

static bool find_strings(struct bootpkg_span message, uint32_t offset, uint32_t count,
                         struct bootpkg_span *strings)
{
    struct bootpkg_span all = span_after(message, offset), rest = all, string;
    for (; count; count--)
        if (!span_take(&rest, bootpkg_span_find(rest, 0) + 1, &string))
            return false;
    *strings = span_first(all, all.size - rest.size);
    return true;
}

enum bootpkg_status processargs_read(struct bootpkg_span message, size_t handle_count,
                                     struct processargs *args, struct bootpkg_error *error)
{
    struct processargs_header header;
    *args = (struct processargs){0};
    if (message.size < sizeof header)
        return FAIL(error, BOOTPKG_TRUNCATED, "processargs: the header is truncated");
    memcpy(&header, message.data, sizeof header);
    if (header.protocol != PROTOCOL || header.version != VERSION)
        return FAIL(error, BOOTPKG_MALFORMED, "processargs: unknown protocol 0x%x, version 0x%x",
                    header.protocol, header.version);
    if (!span_slice(message, header.ids_offset, handle_count * sizeof(uint32_t), &args->ids))
        return FAIL(error, BOOTPKG_TRUNCATED, "processargs: the handles' ids are truncated");
    for (size_t list = 0; list < PROCESSARGS_LISTS; list++)
        if (!find_strings(message, header.lists[list].offset, header.lists[list].count,
                          &args->lists[list]))
            return FAIL(error, BOOTPKG_TRUNCATED, "processargs: a list of strings is truncated");
    return BOOTPKG_OK;
}

static void append(struct processargs_writer *writer, struct bootpkg_span bytes)
{
    if (bytes.size && writer->size + bytes.size <= sizeof writer->bytes)
        memcpy(writer->bytes + writer->size, bytes.data, bytes.size);
    writer->size += bytes.size;
}

void processargs_begin(struct processargs_writer *writer)
{
    writer->header = (struct processargs_header){.protocol = PROTOCOL, .version = VERSION};
    writer->size = sizeof writer->header;
    writer->handle_count = 0;
}

void processargs_add_string(struct processargs_writer *writer, enum processargs_list list,
                            struct bootpkg_span prefix, struct bootpkg_span text)
{
    if (writer->header.lists[list].count++ == 0)
        writer->header.lists[list].offset = (uint32_t)writer->size;
    append(writer, prefix);
    append(writer, span_split(&text, 0));
    append(writer, TEXT("\0"));
}

void processargs_add_handle(struct processargs_writer *writer, uint32_t id, zx_handle_t handle)
{
    writer->ids[writer->handle_count] = id;
    writer->handles[writer->handle_count++] = handle;
}

enum bootpkg_status processargs_check_size(const struct processargs_writer *writer,
                                           struct bootpkg_error *error)
{
    if (writer->size > sizeof writer->bytes - sizeof writer->ids)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "its args and environ are over 64 KiB");
    return BOOTPKG_OK;
}

struct bootpkg_span processargs_finish(struct processargs_writer *writer)
{
    while (writer->size % sizeof(uint32_t))
        append(writer, TEXT("\0"));
    writer->header.ids_offset = (uint32_t)writer->size;
    append(writer, span_of(writer->ids, writer->handle_count * sizeof(uint32_t)));
    return span_of(writer->bytes, writer->size);
}
