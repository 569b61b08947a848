#include "tool/formats/codec.h"
#include "boot/zbi.h"
#include "tool/support/report.h"
#include <lz4frame.h>
#include <stdlib.h>
#include <sys/mman.h>
#define ZSTD_STATIC_LINKING_ONLY /* for two parameters, which the shared library has too */
#include <zstd.h>

enum {
    ZSTD_MAX_LEVEL = 19
};

static bool find_level(const char *text, struct compression *compression)
{
    bool is_zstd = compression->codec == CODEC_ZSTD;
    int lowest = is_zstd ? ZSTD_minCLevel() : 0;
    int highest = is_zstd ? ZSTD_maxCLevel() : LZ4F_compressionLevel_max();
    if (same_text(text, "max")) {
        compression->level = is_zstd ? ZSTD_MAX_LEVEL : highest;
        return true;
    }
    if (is_zstd && same_text(text, "overclock")) {
        compression->level = highest;
        return true;
    }
    char *end;
    long number = strtol(text, &end, 10);
    if (!text[0] || *end)
        return false;
    compression->level = (int)number;
    return number >= lowest && number <= highest;
}

bool find_compression(const char *how, struct compression *compression)
{
    *compression = (struct compression){CODEC_ZSTD, DEFAULT_LEVEL};
    if (!how)
        return true;
    if (strcasecmp(how, "none") == 0) {
        *compression = (struct compression){.codec = CODEC_NONE};
        return true;
    }
    struct bootpkg_span rest = bootpkg_text(how);
    if (span_skip(&rest, TEXT("lz4f")))
        compression->codec = CODEC_LZ4F;
    else if (!span_skip(&rest, TEXT("zstd")))
        return find_level(how, compression);
    if (rest.size == 0)
        return true;
    return span_skip(&rest, TEXT(".")) && find_level(text_of(rest), compression);
}

struct compression parse_compression(const char *how)
{
    struct compression compression;
    if (!find_compression(how, &compression))
        die_of_usage("'%s' is not a compression: use none, max, a level, "
                     "zstd[.LEVEL|.max|.overclock] or lz4f[.LEVEL|.max]",
                     how);
    return compression;
}

struct compression compression_of(const struct bootpkg_zbi_item *item)
{
    if (!item->compressed)
        return (struct compression){.codec = CODEC_NONE};
    return (struct compression){
        load32(item->payload, 0) == LZ4_FRAME_MAGIC ? CODEC_LZ4F : CODEC_ZSTD, DEFAULT_LEVEL};
}

const char *codec_name(struct compression compression)
{
    static const char *const names[] = {
        [CODEC_NONE] = "none", [CODEC_ZSTD] = "zstd", [CODEC_LZ4F] = "lz4f"};
    return names[compression.codec];
}

/* These return what went wrong, or null. */

#define WRONG_END "the frame does not end where the item does"

static const char *decode_zstd(struct decoding *decoding, decoding_watcher *watcher)
{
    struct bootpkg_span frames = decoding->item->payload;
    ZSTD_DCtx *context = ZSTD_createDCtx();
    if (!context)
        die_of_memory();
    /* The output serves as the window, so a large one costs nothing. */
    ZSTD_DCtx_setParameter(context, ZSTD_d_stableOutBuffer, 1);
    ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax, ZSTD_WINDOWLOG_MAX);
    ZSTD_inBuffer in = {frames.data, 0, 0};
    ZSTD_outBuffer decoded = {decoding->out, decoding->size, 0};
    size_t result = 0;
    while (in.pos < frames.size && !ZSTD_isError(result)) {
        in.size = min_size(in.pos + STEP_SIZE, frames.size);
        result = ZSTD_decompressStream(context, &decoded, &in);
        decoding->done = decoded.pos;
        watcher(decoding);
    }
    ZSTD_freeDCtx(context);
    if (ZSTD_isError(result))
        return ZSTD_getErrorName(result);
    return result ? WRONG_END : NULL;
}

static const char *decode_lz4(struct decoding *decoding, decoding_watcher *watcher)
{
    struct bootpkg_span frame = decoding->item->payload;
    LZ4F_dctx *context;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)))
        die_of_memory();
    size_t result, taken, given;
    do {
        taken = min_size(frame.size, STEP_SIZE);
        given = decoding->size - decoding->done;
        result = LZ4F_decompress(context, decoding->out + decoding->done, &given, frame.data,
                                 &taken, &(LZ4F_decompressOptions_t){.stableDst = 1});
        frame = span_after(frame, taken);
        decoding->done += given;
        watcher(decoding);
    } while (result && !LZ4F_isError(result) && (taken || given));
    LZ4F_freeDecompressionContext(context);
    if (LZ4F_isError(result))
        return LZ4F_getErrorName(result);
    return result || frame.size ? WRONG_END : NULL;
}

bool begin_decoding(struct decoding *decoding, const struct bootpkg_zbi_item *item,
                    struct bootpkg_error *error)
{
    /* Pages are committed only as they are written. */
    size_t size = item->uncompressed_size;
    uint8_t *out = mmap(NULL, size + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (out == MAP_FAILED)
        return FAIL(error, false, "not enough memory to decompress %zu bytes", size);
    madvise(out, size, MADV_HUGEPAGE);
    *decoding = (struct decoding){.item = item, .out = out, .size = size};
    return true;
}

void decode(struct decoding *decoding, decoding_watcher *watcher)
{
    bool is_zstd = compression_of(decoding->item).codec == CODEC_ZSTD;
    decoding->failure = is_zstd ? decode_zstd(decoding, watcher) : decode_lz4(decoding, watcher);
    if (!decoding->failure && decoding->done < decoding->size)
        decoding->failure = "it holds less than the stated uncompressed size";
}

struct bootpkg_span end_decoding(const struct decoding *decoding, struct bootpkg_error *error)
{
    struct bootpkg_span contents = span_of(decoding->out, decoding->size);
    end_progress();
    if (!decoding->failure)
        return contents;
    release_contents(decoding->item, contents);
    return FAIL(error, NO_SPAN, "cannot decompress %s: %s",
                codec_name(compression_of(decoding->item)), decoding->failure);
}

void show_decoding(struct decoding *decoding)
{
    show_progress("decompressing", decoding->done, decoding->size);
}

struct bootpkg_span item_contents(const struct bootpkg_zbi_item *item, struct bootpkg_error *error)
{
    struct decoding decoding;
    if (!item->compressed)
        return item->payload;
    if (bootpkg_zbi_check_frames(item, error) != BOOTPKG_OK ||
        !begin_decoding(&decoding, item, error))
        return NO_SPAN;
    decode(&decoding, show_decoding);
    return end_decoding(&decoding, error);
}

void release_contents(const struct bootpkg_zbi_item *item, struct bootpkg_span contents)
{
    if (item->compressed && contents.data)
        munmap((void *)contents.data, item->uncompressed_size + 1ull);
}
