/* The codecs of ZBI items, and decompressing, through libzstd and liblz4. */
#ifndef BOOTPKG_TOOL_FORMATS_CODEC_H
#define BOOTPKG_TOOL_FORMATS_CODEC_H

#include "tool/support/input.h"
#include <bootpkg/zbi.h>

enum {
    DEFAULT_LEVEL = 4,
    STEP_SIZE = 1 << 20 /* how much a codec is given at a time */
};

struct compression {
    enum {
        CODEC_NONE,
        CODEC_ZSTD,
        CODEC_LZ4F
    } codec;
    int level;
};

typedef LIST(struct input) input_list;

/* As upstream's `zbi` spells it; null gives the default. */
bool find_compression(const char *how, struct compression *compression);

/* The same for a flag's value, where a mistake is wrong usage. */
struct compression parse_compression(const char *how);

/* The codec that an item uses, at its default level. */
struct compression compression_of(const struct bootpkg_zbi_item *item);
const char *codec_name(struct compression compression);

/* An item's payload, decompressed if need be. On failure, null data and a message. */
struct bootpkg_span item_contents(const struct bootpkg_zbi_item *item, struct bootpkg_error *error);

void release_contents(const struct bootpkg_zbi_item *item, struct bootpkg_span contents);

/* The steps of item_contents(), for a compressed item, but for checking its frames. */
struct decoding {
    const struct bootpkg_zbi_item *item;
    uint8_t *out;
    size_t size;
    size_t done; /* so many bytes are written, and will not change */
    const char *failure;
};

/* Called whenever more is done. */
typedef void decoding_watcher(struct decoding *decoding);
decoding_watcher show_decoding;

bool begin_decoding(struct decoding *decoding, const struct bootpkg_zbi_item *item,
                    struct bootpkg_error *error);
void decode(struct decoding *decoding, decoding_watcher *watcher);
struct bootpkg_span end_decoding(const struct decoding *decoding, struct bootpkg_error *error);

#endif
