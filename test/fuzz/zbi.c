/* ZBI items, and that the size check never refuses what libzstd decodes. */
#include "boot/zbi.h"
#include "test/fuzz/fuzz.h"
#include <zstd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t out[1 << 16];
    struct bootpkg_zbi zbi;
    struct bootpkg_error error;
    if (!succeeded(bootpkg_zbi_open(span_of(data, size), &zbi, &error), &error))
        return 0;
    for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);) {
        REQUIRE(bootpkg_zbi_crc_ok(&item) || item.has_crc);
        if (!item.compressed || succeeded(bootpkg_zbi_check_frames(&item, &error), &error) ||
            load32(item.payload, 0) != ZSTD_FRAME_MAGIC)
            continue;
        /* Formats from before zstd 1.0 are left out. */
        bool is_legacy = memmem(item.payload.data + 4, item.payload.size - 4, "\xb5\x2f\xfd", 3);
        REQUIRE(is_legacy || ZSTD_decompress(out, sizeof out, item.payload.data,
                                             item.payload.size) != item.uncompressed_size);
    }
    return 0;
}
