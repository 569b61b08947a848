#include "tool/edit/untouched.h"

/* Null unless the inputs have exactly one BOOTFS item between them. */
static struct image *image_with_only_bootfs(const struct draft *draft)
{
    struct image *found = NULL;
    FOR_EACH (image, draft->images) {
        FOR_EACH (item, (*image)->items) {
            if (item->type != BOOTPKG_ZBI_BOOTFS)
                continue;
            if (found)
                return NULL;
            found = *image;
        }
    }
    return found;
}

/* Laying a file out anew clears the rest of its last page, which mends any stray bytes there. */
static bool is_untouched(const struct stored_file *stored, const struct bootfs_file *file)
{
    struct bootpkg_span bytes = file->contents.bytes;
    if (bytes.data != stored->bytes.data || bytes.size != stored->bytes.size)
        return false;
    return span_equal(stored->path, bootpkg_text(file->path)) &&
           bootpkg_check_padding(stored->path, bytes, NULL) == BOOTPKG_OK;
}

const struct bootpkg_zbi_item *untouched_bootfs(const struct draft *draft, bootfs_files files)
{
    struct image *image = image_with_only_bootfs(draft);
    if (!image || draft->compression || draft->index_forms)
        return NULL;
    const struct bootpkg_zbi_item *item = bootfs_item(image);
    stored_files stored = boot_files(image_store(image));
    if (compression_of(item).codec != CODEC_ZSTD || stored.count != files.count)
        return NULL;
    for (size_t i = 0; i < files.count; i++)
        if (!is_untouched(&stored.items[i], &files.items[i]))
            return NULL;
    return item;
}
