#include "tool/formats/zbi_writer.h"
#include "base/cmdline.h"
#include "boot/bootfs.h"
#include "boot/crc32.h"
#include "boot/zbi.h"
#include "tool/formats/encoder.h"
#include "tool/support/crc.h"
#include "tool/support/hashing.h"
#include "tool/support/output.h"
#include "tool/support/report.h"
#include <stdlib.h>

static struct bootpkg_span padding(size_t size, size_t unit)
{
    static const uint8_t zeros[PAGE_BYTES];
    return span_of(zeros, round_up(size, unit) - size);
}

static void grow(struct zbi_writer *zbi, size_t size)
{
    zbi->size += size;
    if (zbi->size > UINT32_MAX - ZBI_HEADER_SIZE)
        die("the image would reach 4 GiB, which is more than a ZBI can hold");
}

static void add_piece(struct zbi_writer *zbi, struct bootpkg_span bytes)
{
    APPEND(zbi->pieces, bytes);
    grow(zbi, bytes.size);
}

static void set_field(uint8_t *header, size_t offset, uint32_t value)
{
    memcpy(header + offset, &value, sizeof value);
}

static uint8_t *new_header(uint32_t type, size_t length, size_t extra, uint32_t flags)
{
    uint8_t *header = allocate(1, ZBI_HEADER_SIZE);
    set_field(header, ZBI_TYPE, type);
    set_field(header, ZBI_LENGTH, (uint32_t)length);
    set_field(header, ZBI_EXTRA, (uint32_t)extra);
    set_field(header, ZBI_FLAGS, ZBI_FLAG_VERSION | flags);
    set_field(header, ZBI_MAGIC, ZBI_ITEM_MAGIC);
    set_field(header, ZBI_CRC, ZBI_NO_CRC);
    return header;
}

void zbi_copy_item(struct zbi_writer *zbi, const struct bootpkg_zbi_item *item)
{
    add_piece(zbi, item->header);
    add_piece(zbi, item->payload);
    add_piece(zbi, padding(zbi->size, ZBI_ITEM_ALIGNMENT));
}

static void extend_run(struct crc_run *run, struct bootpkg_span bytes)
{
    run->crc = bootpkg_crc32(run->crc, bytes, hash_backends());
    run->size += (uint32_t)bytes.size;
}

static void add_header(struct zbi_writer *zbi, uint32_t type, size_t extra, uint32_t flags,
                       struct crc_run payload)
{
    uint8_t *header = new_header(type, payload.size, extra, flags | ZBI_FLAG_CRC);
    uint32_t crc = bootpkg_zbi_crc(span_of(header, ZBI_HEADER_SIZE), NO_SPAN, hash_backends());
    set_field(header, ZBI_CRC, crc_after_run(crc, payload));
    add_piece(zbi, span_of(header, ZBI_HEADER_SIZE));
}

static void add_item(struct zbi_writer *zbi, uint32_t type, size_t extra, uint32_t flags,
                     input_list payload)
{
    struct crc_run run = {0};
    FOR_EACH (piece, payload)
        extend_run(&run, piece->bytes);
    add_header(zbi, type, extra, flags, run);
    FOR_EACH (piece, payload)
        add_piece(zbi, piece->bytes);
    add_piece(zbi, padding(zbi->size, ZBI_ITEM_ALIGNMENT));
}

void zbi_add_item(struct zbi_writer *zbi, uint32_t type, struct bootpkg_span payload)
{
    add_item(zbi, type, 0, 0, (input_list){&(struct input){.bytes = payload}, 1});
}

const char *join_cmdline(text_list texts)
{
    text_list plain = {0};
    FOR_EACH (text, texts)
        APPEND(plain, text_of(without_byte_order_mark(bootpkg_text(*text))));
    return join(plain, " ");
}

void zbi_add_cmdline(struct zbi_writer *zbi, const char *text)
{
    zbi_add_item(zbi, BOOTPKG_ZBI_CMDLINE, span_of(text, strlen(text) + 1));
}

void bootfs_add_entry(struct buffer *directory, struct bootpkg_span name, size_t size,
                      size_t offset)
{
    buffer_add32(directory, name.size + 1);
    buffer_add32(directory, size);
    buffer_add32(directory, offset);
    buffer_add(directory, name);
    buffer_add8(directory, '\0');
    buffer_pad(directory, BOOTFS_ENTRY_ALIGNMENT);
}

struct buffer bootfs_front(struct buffer directory)
{
    struct buffer front = {0};
    buffer_add32(&front, BOOTFS_MAGIC);
    buffer_add32(&front, directory.size);
    buffer_pad(&front, BOOTFS_HEADER_SIZE);
    buffer_add(&front, buffer_span(directory));
    buffer_pad(&front, PAGE_BYTES);
    return front;
}

static int compare_files(const void *a, const void *b)
{
    return bootpkg_bootfs_compare(bootpkg_text(((const struct bootfs_file *)a)->path),
                                  bootpkg_text(((const struct bootfs_file *)b)->path));
}

/* Bodies lie in the order of their first names. */
static input_list lay_out_bootfs(bootfs_files files, size_t *size)
{
    struct buffer directory = {0};
    struct map offsets = {0};
    input_list pieces = {0};
    size_t directory_size = 0;
    SORT(files, compare_files);
    FOR_EACH (file, files)
        directory_size += bootfs_entry_size(strlen(file->path));
    APPEND(pieces, (struct input){0}); /* for the front, once the offsets are known */

    *size = round_up(BOOTFS_HEADER_SIZE + directory_size, PAGE_BYTES);
    FOR_EACH (file, files) {
        size_t length = file->contents.bytes.size;
        void **offset = map_slot(&offsets, KEY(file->root));
        if (!*offset || length == 0) {
            *offset = NEW(size_t, *size);
            APPEND(pieces, file->contents);
            APPEND(pieces, (struct input){.bytes = padding(length, PAGE_BYTES)});
            *size += round_up(length, PAGE_BYTES);
        }
        bootfs_add_entry(&directory, bootpkg_text(file->path), length, *(size_t *)*offset);
    }
    pieces.items[0].bytes = buffer_span(bootfs_front(directory));
    free(directory.data);
    return pieces;
}

void zbi_add_plain_bootfs(struct zbi_writer *zbi, input_list pieces)
{
    size_t size = 0;
    FOR_EACH (piece, pieces)
        size += piece->bytes.size;
    add_item(zbi, BOOTPKG_ZBI_BOOTFS, size, 0, pieces);
}

void zbi_add_compressed_bootfs(struct zbi_writer *zbi, const struct bootpkg_zbi_item *item)
{
    add_item(zbi, BOOTPKG_ZBI_BOOTFS, item->uncompressed_size, ZBI_FLAG_COMPRESSED,
             (input_list){&(struct input){.bytes = item->payload}, 1});
}

span_list zbi_finish(const struct zbi_writer *zbi)
{
    span_list pieces = {0};
    APPEND(pieces, span_of(new_header(ZBI_TYPE_CONTAINER, zbi->size, ZBI_CONTAINER_MAGIC, 0),
                           ZBI_HEADER_SIZE));
    FOR_EACH (piece, zbi->pieces)
        APPEND(pieces, *piece);
    return pieces;
}

/* The payload of the last item, on its way out. */
struct frame {
    struct zbi_writer *zbi;
    struct output *output;
    struct crc_run run;
};

static void add_to_frame(void *context, struct bootpkg_span bytes)
{
    struct frame *frame = context;
    grow(frame->zbi, bytes.size);
    extend_run(&frame->run, bytes);
    add_to_output(frame->output, bytes);
}

static void stage_compressed(struct zbi_writer *zbi, input_list pieces, size_t size,
                             struct compression compression, const char *path)
{
    size_t front_size = ZBI_HEADER_SIZE + zbi->size + ZBI_HEADER_SIZE;
    struct frame frame = {zbi, begin_output(path, front_size), {0}};
    compress_pieces(pieces, compression, add_to_frame, &frame);
    struct bootpkg_span zeros = padding(zbi->size, ZBI_ITEM_ALIGNMENT);
    grow(zbi, zeros.size);
    add_to_output(frame.output, zeros);
    add_header(zbi, BOOTPKG_ZBI_BOOTFS, size, ZBI_FLAG_COMPRESSED, frame.run);
    end_output(frame.output, zbi_finish(zbi));
}

void zbi_stage_with_bootfs(struct zbi_writer *zbi, bootfs_files files,
                           struct compression compression, const char *path)
{
    size_t size;
    input_list pieces = lay_out_bootfs(files, &size);
    if (size > UINT32_MAX || files.count > BOOTFS_MAX_ENTRIES)
        die("the BOOTFS would have %zu bytes in %zu entries; the limits are 4 GiB and %d", size,
            files.count, BOOTFS_MAX_ENTRIES);
    if (compression.codec != CODEC_NONE) {
        stage_compressed(zbi, pieces, size, compression, path);
        return;
    }
    zbi_add_plain_bootfs(zbi, pieces);
    stage_output(path, zbi_finish(zbi));
}
