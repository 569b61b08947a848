/* Compressed streams that do not state their size, as boot loaders take them. */
#ifndef BOOTPKG_TOOL_FORMATS_STREAM_H
#define BOOTPKG_TOOL_FORMATS_STREAM_H

#include "tool/support/memory.h"

/* The name of the codec whose magic number starts `bytes`, or null. */
const char *stream_codec(struct bootpkg_span bytes);

/* Whether that is gzip, LZ4F or zstd. */
bool can_unpack(struct bootpkg_span bytes);

/*
 * Take one such stream from the front of `*bytes`, and return its contents, of at most `limit`
 * bytes. On failure, null data and a message.
 */
struct bootpkg_span unpack_stream(struct bootpkg_span *bytes, size_t limit, const char **failure);

#endif
