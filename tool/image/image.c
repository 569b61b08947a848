#include "tool/image/image.h"
#include "base/cmdline.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/formats/codec.h"
#include "tool/formats/stream.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"

static _Noreturn void die_of_unknown_format(const struct image *image)
{
    struct bootpkg_span bytes = image->bytes;
    if (bytes.size == 0)
        die("%s: the file is empty", image->path);
    if (stream_codec(bytes))
        die("%s: the whole file is compressed with %s; decompress it first", image->path,
            stream_codec(bytes));
    die("%s: not a ZBI, a BOOTFS or a FAR archive: it starts with none of their magic numbers",
        image->path);
}

static bool has_bootfs(struct bootpkg_span bytes)
{
    struct bootpkg_zbi zbi;
    if (bootpkg_zbi_open(bytes, &zbi, NULL) != BOOTPKG_OK)
        return false;
    for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);)
        if (item.type == BOOTPKG_ZBI_BOOTFS)
            return true;
    return false;
}

/* The first with a BOOTFS. As for a boot shim, a ramdisk goes before what follows the shim. */
static const struct found_zbi *main_zbi(found_zbis zbis)
{
    const struct found_zbi *best = zbis.items;
    int best_rank = 0;
    FOR_EACH (zbi, zbis) {
        int rank = 2 * has_bootfs(zbi->bytes) + zbi->is_in_ramdisk;
        if (rank > best_rank) {
            best = zbi;
            best_rank = rank;
        }
    }
    return best;
}

static void read_items(struct image *image, const char *name)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_error error;
    or_die(bootpkg_zbi_open(image->bytes, &zbi, &error), name, &error);
    for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);) {
        /* It is no storage type, but upstream's zbi compresses it all the same. */
        if (item.type == ZBI_TYPE_BOOTFS_FACTORY &&
            load32(item.header, ZBI_FLAGS) & ZBI_FLAG_COMPRESSED) {
            item.compressed = true;
            item.uncompressed_size = load32(item.header, ZBI_EXTRA);
        }
        APPEND(image->items, item);
    }
    image->kind = IMAGE_ZBI;
}

static void take_as_bootfs(struct image *image)
{
    APPEND(image->items, (struct bootpkg_zbi_item){.type = BOOTPKG_ZBI_BOOTFS,
                                                   .uncompressed_size = (uint32_t)image->bytes.size,
                                                   .payload = image->bytes});
    image->kind = IMAGE_BOOTFS;
}

static void unwrap(struct image *image)
{
    image->wrapper = open_wrapper(image->path, image->file);
    const struct found_zbi *zbi = main_zbi(image->wrapper.zbis);
    image->bytes = zbi->bytes;
    image->place = text_from("%s, in %s", zbi->place, image->wrapper.name);
    const char *doubt =
        image->wrapper.flaw ? text_from(" that is damaged (%s)", image->wrapper.flaw) : "";
    read_items(image, text_from("%s: the ZBI %s%s", image->path, image->place, doubt));
}

struct image *parse_image(const char *path, struct bootpkg_span bytes,
                          struct bootpkg_options options)
{
    struct image *image =
        NEW(struct image, .path = path, .file = bytes, .bytes = bytes, .options = options);
    struct bootpkg_error error;
    if (load32(bytes, ZBI_TYPE) == ZBI_TYPE_CONTAINER) {
        read_items(image, path);
    } else if (load32(bytes, 0) == BOOTFS_MAGIC) {
        take_as_bootfs(image);
    } else if (span_starts_with(bytes, FAR_MAGIC)) {
        or_die(bootpkg_far_open(bytes, &image->far, &error), path, &error);
        struct bootpkg_span meta_far = bootpkg_far_find(&image->far, TEXT("meta.far"));
        image->kind = meta_far.data ? IMAGE_ARCHIVE : IMAGE_FAR;
        image->far_package = bootpkg_merkle_root(meta_far.data ? meta_far : bytes, hash_backends());
    } else if (is_wrapper(bytes)) {
        unwrap(image);
    } else {
        die_of_unknown_format(image);
    }
    return image;
}

struct image *read_image(const char *path, struct bootpkg_options options)
{
    return parse_image(path, read_input(path, NULL).bytes, options);
}

struct image *item_image(const struct image *image, const struct bootpkg_zbi_item *item)
{
    struct bootpkg_span contents = contents_or_die(image, item);
    struct image *inner =
        NEW(struct image, .file = contents, .bytes = contents, .options = image->options,
            .path = text_from("%s: the %s item at offset %td", image->path,
                              item_type_name(item->type), item->header.data - image->bytes.data));
    take_as_bootfs(inner);
    return inner;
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

void hash_while_decompressing(struct image *image, enum hashed_files which)
{
    const struct bootpkg_zbi_item *item = bootfs_item(image);
    if (item && item->compressed && !image->store)
        image->hashed = decompress_and_hash(item, which);
}

void hash_and_take_crc(struct image *image)
{
    const struct bootpkg_zbi_item *item = bootfs_item(image);
    hash_while_decompressing(image, BLOBS_ALONE);
    if (!item || item->compressed || !item->has_crc)
        return;
    image->bootfs_crcs = new_page_crcs(item->payload);
    verify_all_blobs(image_store(image)->resolver, note_page_crcs, image->bootfs_crcs);
}

static uint32_t actual_crc(const struct image *image, const struct bootpkg_zbi_item *item)
{
    if (image->hashed && item == bootfs_item(image))
        return image->hashed->item_crc;
    if (image->bootfs_crcs && item == bootfs_item(image))
        return join_page_crcs(bootpkg_zbi_crc(item->header, NO_SPAN, 0), image->bootfs_crcs);
    return bootpkg_zbi_crc(item->header, item->payload, hash_backends());
}

text_list bad_crcs(const struct image *image)
{
    text_list messages = {0};
    FOR_EACH (message, image->wrapper.bad_crcs)
        APPEND(messages, *message);
    FOR_EACH (item, image->items) {
        uint32_t stated = load32(item->header, ZBI_CRC);
        uint32_t actual = item->has_crc ? actual_crc(image, item) : stated;
        if (actual != stated)
            APPEND(messages, text_from("the %s item at offset %td has a bad CRC: it states %08x, "
                                       "but its bytes give %08x",
                                       item_type_name(item->type),
                                       item->header.data - image->bytes.data, stated, actual));
    }
    return messages;
}

void warn_of_bad_crcs(const struct image *image)
{
    text_list crcs = bad_crcs(image);
    FOR_EACH (message, crcs)
        warn("%s: %s", image->path, *message);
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

bool belongs_to_kernel(const struct bootpkg_zbi_item *item)
{
    return zbi_is_kernel(item->type) || item->type == ZBI_TYPE_STORAGE_KERNEL;
}

bool is_factory_bootfs(const struct bootpkg_zbi_item *item)
{
    if (item->type != ZBI_TYPE_BOOTFS_FACTORY)
        return false;
    return item->compressed || load32(item->payload, 0) == BOOTFS_MAGIC;
}

const char *kernel_option(const struct image *image, const char *key)
{
    const char *last = NULL;
    FOR_EACH (item, image->items) {
        if (item->type != BOOTPKG_ZBI_CMDLINE)
            continue;
        struct bootpkg_span value = cmdline_value(item->payload, bootpkg_text(key));
        if (value.data)
            last = text_of(value);
    }
    return last;
}

struct bootpkg_span contents_of(const struct image *image, const struct bootpkg_zbi_item *item,
                                struct bootpkg_error *error)
{
    if (!image->hashed || item != bootfs_item(image))
        return item_contents(item, error);
    *error = image->hashed->error;
    return image->hashed->bytes;
}

struct bootpkg_span contents_or_die(const struct image *image, const struct bootpkg_zbi_item *item)
{
    struct bootpkg_error error;
    struct bootpkg_span contents = contents_of(image, item, &error);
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

void open_image_bootfs(struct image *image, struct bootpkg_span contents)
{
    struct bootpkg_options options = image->options;
    bool is_sound = image->hashed && image->hashed->are_blobs_sound;
    if (is_sound)
        options.verify = BOOTPKG_VERIFY_NONE;
    image->store = open_bootfs(image->path, contents, options);
    image->store->are_blobs_sound = is_sound;
}

struct store *image_store(struct image *image)
{
    if (image->store)
        return image->store;
    if (image->kind == IMAGE_FAR || image->kind == IMAGE_ARCHIVE)
        image->store = open_blobs(far_blobs(image), image->options);
    else if (bootfs_item(image))
        open_image_bootfs(image, contents_or_die(image, bootfs_item(image)));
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
