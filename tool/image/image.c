#include "tool/image/image.h"
#include "base/cmdline.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/formats/zbi_writer.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"

static _Noreturn void die_of_unknown_format(const struct image *image)
{
    struct bootpkg_span bytes = image->bytes;
    if (bytes.size == 0)
        die("%s: the file is empty", image->path);
    if (span_starts_with(bytes, TEXT("ANDROID!")) || span_starts_with(bytes, TEXT("VNDRBOOT"))) {
        for (size_t offset = 8; offset < bytes.size; offset += 8)
            if (load32(bytes, offset) == ZBI_TYPE_CONTAINER &&
                load32(bytes, offset + ZBI_EXTRA) == ZBI_CONTAINER_MAGIC)
                die("%s: this is an Android boot image; take out the ZBI inside with 'tail -c "
                    "+%zu'",
                    image->path, offset + 1);
        die("%s: this is an Android boot image, with no plain ZBI inside", image->path);
    }
    if (load32(bytes, 0) == ZSTD_FRAME_MAGIC || load32(bytes, 0) == LZ4_FRAME_MAGIC ||
        load16(bytes, 0) == 0x8b1f)
        die("%s: the whole file is compressed; decompress it first", image->path);
    die("%s: not a ZBI, a BOOTFS or a FAR archive: it starts with none of their magic numbers",
        image->path);
}

struct image *parse_image(const char *path, struct bootpkg_span bytes,
                          struct bootpkg_options options)
{
    struct image *image = NEW(struct image, .path = path, .bytes = bytes, .options = options);
    struct bootpkg_error error;
    if (load32(bytes, 0) == ZBI_TYPE_CONTAINER) {
        struct bootpkg_zbi zbi;
        or_die(bootpkg_zbi_open(bytes, &zbi, &error), path, &error);
        for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);)
            APPEND(image->items, item);
        image->kind = IMAGE_ZBI;
    } else if (load32(bytes, 0) == BOOTFS_MAGIC) {
        APPEND(image->items, (struct bootpkg_zbi_item){.type = BOOTPKG_ZBI_BOOTFS,
                                                       .uncompressed_size = (uint32_t)bytes.size,
                                                       .payload = bytes});
        image->kind = IMAGE_BOOTFS;
    } else if (span_starts_with(bytes, FAR_MAGIC)) {
        or_die(bootpkg_far_open(bytes, &image->far, &error), path, &error);
        struct bootpkg_span meta_far = bootpkg_far_find(&image->far, TEXT("meta.far"));
        image->kind = meta_far.data ? IMAGE_ARCHIVE : IMAGE_FAR;
        image->far_package = bootpkg_merkle_root(meta_far.data ? meta_far : bytes, hash_backends());
    } else {
        die_of_unknown_format(image);
    }
    return image;
}

struct image *read_image(const char *path, struct bootpkg_options options)
{
    return parse_image(path, read_input(path, NULL).bytes, options);
}

struct image *require_boot_image(struct image *image)
{
    if (image->kind != IMAGE_ZBI && image->kind != IMAGE_BOOTFS)
        die("%s: this is a FAR archive, not a ZBI or a BOOTFS", image->path);
    return image;
}

const char *item_type_name(uint32_t type)
{
    const char *name = bootpkg_zbi_type_name(type);
    return name ? name : text_from("0x%08x", type);
}

text_list bad_crcs(const struct image *image)
{
    text_list messages = {0};
    FOR_EACH (item, image->items) {
        uint32_t stated = load32(item->header, ZBI_CRC);
        uint32_t actual =
            item->has_crc ? bootpkg_zbi_crc(item->header, item->payload, fast_crc32) : stated;
        if (actual != stated)
            APPEND(messages, text_from("the %s item at offset %td has a bad CRC: it states %08x, "
                                       "but its bytes give %08x",
                                       item_type_name(item->type),
                                       item->header.data - image->bytes.data, stated, actual));
    }
    return messages;
}

const struct bootpkg_zbi_item *bootfs_item(const struct image *image)
{
    FOR_EACH (item, image->items) {
        if (item->type == BOOTPKG_ZBI_BOOTFS)
            return item;
    }
    return NULL;
}

const struct bootpkg_zbi_item *kernel_item(const struct image *image)
{
    FOR_EACH (item, image->items) {
        if (zbi_is_kernel(item->type))
            return item;
    }
    return NULL;
}

const char *kernel_option(const struct image *image, const char *key)
{
    const char *last = NULL;
    FOR_EACH (item, image->items) {
        struct bootpkg_span value = item->type == BOOTPKG_ZBI_CMDLINE
                                        ? cmdline_value(item->payload, bootpkg_text(key))
                                        : NO_SPAN;
        last = value.data ? text_of(value) : last;
    }
    return last;
}

struct bootpkg_span contents_or_die(const struct image *image, const struct bootpkg_zbi_item *item)
{
    struct bootpkg_error error;
    struct bootpkg_span contents = item_contents(item, &error);
    if (!contents.data)
        die("%s: %s item: %s", image->path, item_type_name(item->type), error.message);
    return contents;
}

/* An archive holds "meta.far" and blobs under their roots. A meta.far by itself is one blob. */
static blob_list far_blobs(const struct image *image)
{
    blob_list blobs = {0};
    struct map seen = {0};
    for (size_t i = 0; image->kind == IMAGE_ARCHIVE && i < far_count(&image->far); i++) {
        struct bootpkg_far_file file = bootpkg_far_at(&image->far, i);
        struct bootpkg_blob blob = {image->far_package, file.contents};
        if (!span_equal(file.name, TEXT("meta.far")) && !bootpkg_hash_parse(file.name, &blob.root))
            die("%s: a package archive holds only meta.far and blobs, but this has '%.*s'",
                image->path, SPAN(file.name));
        if (set_add(&seen, KEY(blob.root)))
            APPEND(blobs, blob);
    }
    if (image->kind == IMAGE_FAR)
        APPEND(blobs, (struct bootpkg_blob){image->far_package, image->bytes});
    return blobs;
}

struct store *image_store(struct image *image)
{
    if (image->store)
        return image->store;
    if (image->kind == IMAGE_FAR || image->kind == IMAGE_ARCHIVE)
        image->store = open_blobs(far_blobs(image), image->options);
    else if (bootfs_item(image))
        image->store =
            open_bootfs(image->path, contents_or_die(image, bootfs_item(image)), image->options);
    else
        die("%s: the ZBI has no BOOTFS item", image->path);

    if (image->options.verify == BOOTPKG_VERIFY_ALL) {
        text_list damaged = damaged_blobs(image->store);
        if (damaged.count)
            die("%s: %s", image->path, damaged.items[0]);
    }
    return image->store;
}

struct bootpkg_resolver *image_resolver(struct image *image)
{
    struct store *store = image_store(image);
    if (store->index_failure)
        die("%s: %s", image->path, store->index_failure);
    return store->resolver;
}
