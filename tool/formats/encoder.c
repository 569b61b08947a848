#include "tool/formats/encoder.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"
#include <lz4frame.h>
#include <stdlib.h>
#include <sys/mman.h>
#define ZSTD_STATIC_LINKING_ONLY /* for progress and memory; the shared library has these calls \
                                    too */
#include <zstd.h>

enum {
    HUGE_PAGE_BYTES = 2 << 20,
    SMALLEST_IN_HUGE_PAGES = 4 << 20 /* smaller buffers are for output, and are seldom filled */
};

struct encoder {
    ZSTD_CCtx *zstd;
    LZ4F_cctx *lz4;
    LZ4F_preferences_t preferences;
    frame_sink *sink;
    void *context;
    uint8_t *out;       /* has room for what one call gives */
    size_t size, taken; /* of the input */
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

static void pass_on(const struct encoder *encoder, size_t size)
{
    encoder->sink(encoder->context, span_of(encoder->out, size));
}

/*
 * zstd copies all input into its window, where small pages cost a fault for every 4 KiB. Huge ones
 * are for as much as the input will fill.
 */
static void *allocate_for_zstd(void *context, size_t size)
{
    const struct encoder *encoder = context;
    void *memory = NULL;
    if (size < SMALLEST_IN_HUGE_PAGES)
        return malloc(size);
    if (posix_memalign(&memory, HUGE_PAGE_BYTES, size) == 0)
        madvise(memory, min_size(size, encoder->size), MADV_HUGEPAGE);
    return memory;
}

static void free_for_zstd(void *unused, void *memory)
{
    (void)unused;
    free(memory);
}

static void start_zstd(struct encoder *encoder, int level)
{
    ZSTD_CCtx *zstd = encoder->zstd =
        ZSTD_createCCtx_advanced((ZSTD_customMem){allocate_for_zstd, free_for_zstd, encoder});
    if (!zstd)
        die_of_memory();
    encoder->out = allocate(ZSTD_CStreamOutSize(), 1);
    zstd_checked(ZSTD_CCtx_setParameter(zstd, ZSTD_c_compressionLevel, level));
    if (level >= DEFAULT_LEVEL)
        zstd_checked(ZSTD_CCtx_setParameter(zstd, ZSTD_c_enableLongDistanceMatching, 1));
    /* One worker or many cut the input alike. None would not. */
    zstd_checked(ZSTD_CCtx_setParameter(zstd, ZSTD_c_nbWorkers, (int)core_count()));
    zstd_checked(ZSTD_CCtx_setPledgedSrcSize(zstd, encoder->size));
}

static void start_lz4(struct encoder *encoder, int level)
{
    encoder->preferences = (LZ4F_preferences_t){.frameInfo = {.blockSizeID = LZ4F_max64KB,
                                                              .blockMode = LZ4F_blockIndependent,
                                                              .contentSize = encoder->size},
                                                .compressionLevel = level};
    encoder->out = allocate(LZ4F_compressBound(STEP_SIZE, &encoder->preferences), 1);
    lz4_checked(LZ4F_createCompressionContext(&encoder->lz4, LZ4F_VERSION));
    pass_on(encoder, lz4_checked(LZ4F_compressBegin(encoder->lz4, encoder->out,
                                                    LZ4F_HEADER_SIZE_MAX, &encoder->preferences)));
}

/* For both encoders, no bytes ends the frame. */

static void encode_lz4(struct encoder *encoder, struct bootpkg_span bytes)
{
    size_t room = LZ4F_compressBound(bytes.size, &encoder->preferences);
    uint8_t *out = encoder->out;
    pass_on(encoder, lz4_checked(bytes.size ? LZ4F_compressUpdate(encoder->lz4, out, room,
                                                                  bytes.data, bytes.size, NULL)
                                            : LZ4F_compressEnd(encoder->lz4, out, room, NULL)));
    encoder->taken += bytes.size;
    show_progress("compressing", encoder->taken, encoder->size);
}

/*
 * The workers take in far more than they have compressed: at high levels, a whole image. A call
 * that ends the frame then returns only when its output is full, so it gets room for just what is
 * ready, or for one byte to wait on.
 */
static void encode_zstd(struct encoder *encoder, struct bootpkg_span bytes)
{
    ZSTD_inBuffer in = {bytes.data, bytes.size, 0};
    for (bool is_done = false; !is_done;) {
        size_t room =
            min_size(bytes.size ? SIZE_MAX : ZSTD_toFlushNow(encoder->zstd), ZSTD_CStreamOutSize());
        room += room == 0;
        ZSTD_outBuffer out = {encoder->out, room, 0};
        size_t pending = zstd_checked(ZSTD_compressStream2(
            encoder->zstd, &out, &in, bytes.size ? ZSTD_e_continue : ZSTD_e_end));
        pass_on(encoder, out.pos);
        is_done = bytes.size ? in.pos == in.size : pending == 0;
        show_progress("compressing", ZSTD_getFrameProgression(encoder->zstd).consumed,
                      encoder->size);
    }
}

void compress_pieces(input_list pieces, struct compression compression, frame_sink *sink,
                     void *context)
{
    struct encoder encoder = {.sink = sink, .context = context};
    bool is_zstd = compression.codec == CODEC_ZSTD;
    void (*encode)(struct encoder *, struct bootpkg_span) = is_zstd ? encode_zstd : encode_lz4;
    FOR_EACH (piece, pieces)
        encoder.size += piece->bytes.size;
    if (is_zstd)
        start_zstd(&encoder, compression.level);
    else
        start_lz4(&encoder, compression.level);
    FOR_EACH (piece, pieces) {
        for (struct bootpkg_span rest = piece->bytes; rest.size; rest = span_after(rest, STEP_SIZE))
            encode(&encoder, span_first(rest, STEP_SIZE));
        drop_pages(*piece);
    }
    encode(&encoder, NO_SPAN);
    end_progress();
    ZSTD_freeCCtx(encoder.zstd);
    LZ4F_freeCompressionContext(encoder.lz4);
}
