#include "tool/formats/stream.h"
#include <libdeflate.h>
#include <lz4frame.h>
#include <stdlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#define LZMA_USUAL_SETTINGS TEXT("\x5d\0\0")

enum {
    LZMA_SIZE_AT = 5,
    GUESSED_RATIO = 4
};

enum outcome {
    UNPACKED,
    NEEDS_ROOM,
    DAMAGED
};

/* A decoder cuts both sizes down to what it used. */
struct attempt {
    const uint8_t *in;
    uint8_t *out;
    size_t in_size, out_size;
};

static enum outcome unpack_gzip(struct attempt *attempt)
{
    struct libdeflate_decompressor *decoder = libdeflate_alloc_decompressor();
    if (!decoder)
        return NEEDS_ROOM;
    enum libdeflate_result result =
        libdeflate_gzip_decompress_ex(decoder, attempt->in, attempt->in_size, attempt->out,
                                      attempt->out_size, &attempt->in_size, &attempt->out_size);
    libdeflate_free_decompressor(decoder);
    if (result == LIBDEFLATE_INSUFFICIENT_SPACE)
        return NEEDS_ROOM;
    return result == LIBDEFLATE_SUCCESS ? UNPACKED : DAMAGED;
}

static enum outcome unpack_lz4f(struct attempt *attempt)
{
    LZ4F_dctx *decoder;
    size_t room = attempt->out_size;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&decoder, LZ4F_VERSION)))
        return NEEDS_ROOM;
    size_t awaited = LZ4F_decompress(decoder, attempt->out, &attempt->out_size, attempt->in,
                                     &attempt->in_size, NULL);
    LZ4F_freeDecompressionContext(decoder);
    if (awaited == 0)
        return UNPACKED;
    return !LZ4F_isError(awaited) && attempt->out_size == room ? NEEDS_ROOM : DAMAGED;
}

static enum outcome unpack_zstd(struct attempt *attempt)
{
    attempt->in_size = ZSTD_findFrameCompressedSize(attempt->in, attempt->in_size);
    if (ZSTD_isError(attempt->in_size))
        return DAMAGED;
    attempt->out_size =
        ZSTD_decompress(attempt->out, attempt->out_size, attempt->in, attempt->in_size);
    if (ZSTD_getErrorCode(attempt->out_size) == ZSTD_error_dstSize_tooSmall)
        return NEEDS_ROOM;
    return ZSTD_isError(attempt->out_size) ? DAMAGED : UNPACKED;
}

static const struct codec {
    const char *name, *magic;
    enum outcome (*decode)(struct attempt *attempt);
} codecs[] = {
    {"gzip", "\x1f\x8b\x08", unpack_gzip},
    {"LZ4F", "\x04\x22\x4d\x18", unpack_lz4f},
    {"zstd", "\x28\xb5\x2f\xfd", unpack_zstd},
    {"legacy LZ4", "\x02\x21\x4c\x18", NULL},
    {"xz", "\xfd\x37\x7a\x58\x5a", NULL},
    {"bzip2", "BZh", NULL},
    {"lzop", "\x89LZO", NULL},
};

/* LZMA has no magic number, but its usual settings, and a size that it leaves unstated. */
static bool looks_like_lzma(struct bootpkg_span bytes)
{
    return span_starts_with(bytes, LZMA_USUAL_SETTINGS) &&
           load64(bytes, LZMA_SIZE_AT) == UINT64_MAX;
}

static const struct codec *codec_of(struct bootpkg_span bytes)
{
    static const struct codec lzma = {.name = "LZMA"}, none = {0};
    for (size_t i = 0; i < COUNT_OF(codecs); i++)
        if (span_starts_with(bytes, bootpkg_text(codecs[i].magic)))
            return &codecs[i];
    return looks_like_lzma(bytes) ? &lzma : &none;
}

const char *stream_codec(struct bootpkg_span bytes)
{
    return codec_of(bytes)->name;
}

bool can_unpack(struct bootpkg_span bytes)
{
    return codec_of(bytes)->decode;
}

/* Only the pages that are written cost memory, so the first guess at the size is generous. */
struct bootpkg_span unpack_stream(struct bootpkg_span *bytes, size_t limit, const char **failure)
{
    const struct codec *codec = codec_of(*bytes);
    enum outcome outcome = NEEDS_ROOM;
    for (size_t room = 0; outcome == NEEDS_ROOM && room < limit;) {
        room = min_size(room ? 2 * room : GUESSED_RATIO * bytes->size, limit);
        struct attempt attempt = {
            .in = bytes->data, .in_size = bytes->size, .out = malloc(room), .out_size = room};
        if (!attempt.out) {
            *failure =
                text_from("its %s stream is too large to unpack: out of memory", codec->name);
            return NO_SPAN;
        }
        outcome = codec->decode(&attempt);
        if (outcome == UNPACKED) {
            *bytes = span_after(*bytes, attempt.in_size);
            return span_of(resize(attempt.out, attempt.out_size + 1), attempt.out_size);
        }
        free(attempt.out);
    }
    *failure =
        outcome == DAMAGED
            ? text_from("its %s stream is damaged or truncated", codec->name)
            : text_from("its %s stream is too large to unpack: over %zu bytes", codec->name, limit);
    return NO_SPAN;
}
