#include "base/fidl.h"

void bootpkg_fidl_put(struct bootpkg_fidl_writer *writer, uint64_t word)
{
    memcpy(writer->bytes + writer->size, &word, sizeof word);
    writer->size += sizeof word;
}

void bootpkg_fidl_put_zeros(struct bootpkg_fidl_writer *writer, size_t size)
{
    memset(writer->bytes + writer->size, 0, size);
    writer->size += (uint32_t)size;
}

void bootpkg_fidl_put_bytes(struct bootpkg_fidl_writer *writer, struct bootpkg_span bytes)
{
    if (!bytes.size)
        return;
    uint8_t *start = writer->bytes + writer->size;
    size_t padded_size = round_up(bytes.size, FIDL_ALIGNMENT);
    memmove(start, bytes.data, bytes.size);
    memset(start + bytes.size, 0, padded_size - bytes.size);
    writer->size += (uint32_t)padded_size;
}

void bootpkg_fidl_put_count(struct bootpkg_fidl_writer *writer, uint64_t count)
{
    bootpkg_fidl_put(writer, count);
    bootpkg_fidl_put(writer, FIDL_PRESENT);
}

void bootpkg_fidl_put_vector(struct bootpkg_fidl_writer *writer, struct bootpkg_span bytes)
{
    bootpkg_fidl_put_count(writer, bytes.size);
    bootpkg_fidl_put_bytes(writer, bytes);
}

void bootpkg_fidl_put_header(struct bootpkg_fidl_writer *writer, uint32_t txid, uint8_t flags,
                             uint64_t ordinal)
{
    uint8_t *header = writer->bytes + writer->size;
    bootpkg_fidl_put(writer, txid);
    header[FIDL_FORMAT_AT] = FIDL_FORMAT_2;
    header[FIDL_FLAGS_AT] = flags;
    header[FIDL_MAGIC_AT] = FIDL_MAGIC;
    bootpkg_fidl_put(writer, ordinal);
}

void bootpkg_fidl_put_inline(struct bootpkg_fidl_writer *writer, uint32_t value, uint16_t handles)
{
    bootpkg_fidl_put(writer, value | (uint64_t)(handles | FIDL_INLINED) << 32);
}

uint32_t bootpkg_fidl_put_envelope(struct bootpkg_fidl_writer *writer)
{
    bootpkg_fidl_put(writer, 0);
    return writer->size - FIDL_ENVELOPE_SIZE;
}

void bootpkg_fidl_seal(struct bootpkg_fidl_writer *writer, uint32_t envelope, uint32_t start,
                       uint32_t handles)
{
    struct bootpkg_fidl_writer patch = {writer->bytes, envelope};
    bootpkg_fidl_put(&patch, (writer->size - start) | (uint64_t)handles << 32);
}
