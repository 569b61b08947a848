#include "tool/formats/codec.h"
#include "boot/zbi.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"
#include <lz4frame.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <zstd.h>

enum {
    DEFAULT_LEVEL = 4,
    ZSTD_MAX_LEVEL = 19,
    STEP_SIZE = 1 << 20
};

struct compression parse_compression(const char *how)
{
    struct compression compression = {CODEC_ZSTD, DEFAULT_LEVEL};
    struct bootpkg_span rest = bootpkg_text(how ? how : "zstd");
    if (how && strcasecmp(how, "none") == 0)
        return (struct compression){CODEC_NONE, 0};
    if (span_skip(&rest, TEXT("lz4f")))
        compression.codec = CODEC_LZ4F;
    bool names_codec = compression.codec == CODEC_LZ4F || span_skip(&rest, TEXT("zstd"));
    if (names_codec && rest.size == 0)
        return compression;

    bool is_zstd = compression.codec == CODEC_ZSTD;
    int highest = is_zstd ? ZSTD_maxCLevel() : LZ4F_compressionLevel_max();
    const char *level = !names_codec || span_skip(&rest, TEXT(".")) ? text_of(rest) : "";
    char *end;
    long number = strtol(level, &end, 10);
    if (same_text(level, "max"))
        compression.level = is_zstd ? ZSTD_MAX_LEVEL : highest;
    else if (is_zstd && same_text(level, "overclock"))
        compression.level = highest;
    else if (level[0] && !*end && number >= (is_zstd ? ZSTD_minCLevel() : 0) && number <= highest)
        compression.level = (int)number;
    else
        die_of_usage("'%s' is not a compression: use none, max, a level, "
                     "zstd[.LEVEL|.max|.overclock] or lz4f[.LEVEL|.max]",
                     how);
    return compression;
}

struct compression compression_of(const struct bootpkg_zbi_item *item)
{
    if (!item->compressed)
        return (struct compression){CODEC_NONE, 0};
    return (struct compression){
        load32(item->payload, 0) == LZ4_FRAME_MAGIC ? CODEC_LZ4F : CODEC_ZSTD, DEFAULT_LEVEL};
}

const char *codec_name(struct compression compression)
{
    return compression.codec == CODEC_NONE   ? "none"
           : compression.codec == CODEC_ZSTD ? "zstd"
                                             : "lz4f";
}

struct encoder {
    ZSTD_CCtx *zstd;
    LZ4F_cctx *lz4;
    LZ4F_preferences_t preferences;
    struct buffer out;
};

static size_t zstd_checked(size_t result)
{
    if (ZSTD_isError(result))
        die("cannot compress: %s", ZSTD_getErrorName(result));
    return result;
}

static size_t lz4_checked(size_t result)
{
    if (LZ4F_isError(result))
        die("cannot compress: %s", LZ4F_getErrorName(result));
    return result;
}

static void start_zstd(struct encoder *encoder, int level, size_t size)
{
    ZSTD_CCtx *zstd = encoder->zstd = ZSTD_createCCtx();
    if (!zstd)
        die("out of memory");
    zstd_checked(ZSTD_CCtx_setParameter(zstd, ZSTD_c_compressionLevel, level));
    if (level >= DEFAULT_LEVEL)
        zstd_checked(ZSTD_CCtx_setParameter(zstd, ZSTD_c_enableLongDistanceMatching, 1));
    /* One worker or many cut the input alike. None would not. */
    zstd_checked(ZSTD_CCtx_setParameter(zstd, ZSTD_c_nbWorkers, (int)core_count()));
    zstd_checked(ZSTD_CCtx_setPledgedSrcSize(zstd, size));
}

static void start_lz4(struct encoder *encoder, int level, size_t size)
{
    uint8_t header[LZ4F_HEADER_SIZE_MAX];
    encoder->preferences = (LZ4F_preferences_t){.frameInfo = {.blockSizeID = LZ4F_max64KB,
                                                              .blockMode = LZ4F_blockIndependent,
                                                              .contentSize = size},
                                                .compressionLevel = level};
    lz4_checked(LZ4F_createCompressionContext(&encoder->lz4, LZ4F_VERSION));
    buffer_add(&encoder->out,
               span_of(header, lz4_checked(LZ4F_compressBegin(encoder->lz4, header, sizeof header,
                                                              &encoder->preferences))));
}

/* No bytes ends the frame. */
static void encode(struct encoder *encoder, struct bootpkg_span bytes)
{
    ZSTD_inBuffer in = {bytes.data, bytes.size, 0};
    size_t room = encoder->lz4 ? LZ4F_compressBound(bytes.size, &encoder->preferences) : STEP_SIZE;
    for (bool is_done = false; !is_done;) {
        ZSTD_outBuffer out = {buffer_extend(&encoder->out, room), room, 0};
        if (encoder->lz4) {
            out.pos = lz4_checked(bytes.size ? LZ4F_compressUpdate(encoder->lz4, out.dst, room,
                                                                   bytes.data, bytes.size, NULL)
                                             : LZ4F_compressEnd(encoder->lz4, out.dst, room, NULL));
            is_done = true;
        } else {
            size_t pending = zstd_checked(ZSTD_compressStream2(
                encoder->zstd, &out, &in, bytes.size ? ZSTD_e_continue : ZSTD_e_end));
            is_done = bytes.size ? in.pos == in.size : pending == 0;
        }
        encoder->out.size -= room - out.pos;
    }
}

struct bootpkg_span compress(input_list pieces, struct compression compression)
{
    struct encoder encoder = {0};
    size_t size = 0, done = 0;
    FOR_EACH (piece, pieces)
        size += piece->bytes.size;
    (compression.codec == CODEC_ZSTD ? start_zstd : start_lz4)(&encoder, compression.level, size);
    FOR_EACH (piece, pieces) {
        for (struct bootpkg_span rest = piece->bytes; rest.size;
             rest = span_after(rest, STEP_SIZE)) {
            show_progress("compressing", done, size);
            encode(&encoder, span_first(rest, STEP_SIZE));
            done += min_size(rest.size, STEP_SIZE);
        }
        drop_pages(*piece);
    }
    encode(&encoder, NO_SPAN);
    show_progress("compressing", size, size);
    ZSTD_freeCCtx(encoder.zstd);
    LZ4F_freeCompressionContext(encoder.lz4);
    return buffer_span(encoder.out);
}

/* These return what went wrong, or null, and set `*size` to how much was decoded. */

static const char *decode_zstd(struct bootpkg_span frames, uint8_t *out, size_t *size)
{
    *size = ZSTD_decompress(out, *size, frames.data, frames.size);
    return ZSTD_isError(*size) ? ZSTD_getErrorName(*size) : NULL;
}

static const char *decode_lz4(struct bootpkg_span frame, uint8_t *out, size_t *size)
{
    LZ4F_dctx *context;
    size_t consumed = frame.size, result = LZ4F_createDecompressionContext(&context, LZ4F_VERSION);
    if (!LZ4F_isError(result))
        result = LZ4F_decompress(context, out, size, frame.data, &consumed, NULL);
    LZ4F_freeDecompressionContext(context);
    if (LZ4F_isError(result))
        return LZ4F_getErrorName(result);
    return result || consumed != frame.size ? "the frame does not end where the item does" : NULL;
}

struct bootpkg_span item_contents(const struct bootpkg_zbi_item *item, struct bootpkg_error *error)
{
    if (!item->compressed)
        return item->payload;
    if (bootpkg_zbi_check_frames(item, error) != BOOTPKG_OK)
        return NO_SPAN;
    /* Pages are committed only as they are written. */
    size_t size = item->uncompressed_size;
    uint8_t *out = mmap(NULL, size + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (out == MAP_FAILED)
        return FAIL(error, NO_SPAN, "not enough memory to decompress %zu bytes", size);
    madvise(out, size, MADV_HUGEPAGE);
    struct compression compression = compression_of(item);
    const char *failure =
        (compression.codec == CODEC_ZSTD ? decode_zstd : decode_lz4)(item->payload, out, &size);
    if (!failure && size == item->uncompressed_size)
        return span_of(out, size);
    release_contents(item, span_of(out, size));
    return FAIL(error, NO_SPAN, "cannot decompress %s: %s", codec_name(compression),
                failure ? failure : "it holds less than the stated uncompressed size");
}

void release_contents(const struct bootpkg_zbi_item *item, struct bootpkg_span contents)
{
    if (item->compressed && contents.data)
        munmap((void *)contents.data, item->uncompressed_size + 1ull);
}
