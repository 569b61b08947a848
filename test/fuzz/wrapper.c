/* The files that boot loaders take, as far as the command reads them to find a ZBI's items. */
#include "boot/zbi.h"
#include "test/fuzz/command.h"
#include "tool/image/unread.h"

static void unwrap(struct bootpkg_span file)
{
    struct image *image = parse_image(INPUT_NAME, file, (struct bootpkg_options){0});
    FOR_EACH (item, image->items)
        touch(item->payload);
    bad_crcs(image);
    passed_over(image);

    size_t chosen = 0;
    FOR_EACH (zbi, image->wrapper.zbis) {
        touch(zbi->bytes);
        REQUIRE(load32(zbi->bytes, 0) == ZBI_TYPE_CONTAINER &&
                zbi->bytes.size <= ZBI_HEADER_SIZE + (size_t)load32(zbi->bytes, ZBI_LENGTH));
        chosen += zbi->bytes.data == image->bytes.data;
    }
    REQUIRE(chosen == (image->wrapper.name != NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    run_as_command(unwrap, span_of(data, size));
    return 0;
}
