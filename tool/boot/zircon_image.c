#include "tool/boot/zircon_image.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/formats/zbi_writer.h"
#include "tool/support/report.h"

#define MANAGER_PATH "bin/bootpkg-manager"

/* A new directory, the manager, and then the old BOOTFS with every byte as it was. */
static input_list with_manager(const char *path, struct bootpkg_span old,
                               struct bootpkg_span manager)
{
    bootfs_entries entries = read_bootfs_entries(path, old);
    size_t front_size = BOOTFS_HEADER_SIZE + bootfs_entry_size(strlen(MANAGER_PATH));
    FOR_EACH (entry, entries)
        front_size += bootfs_entry_size(entry->name.size);
    size_t manager_offset = round_up(front_size, PAGE_BYTES);
    size_t old_offset = manager_offset + round_up(manager.size, PAGE_BYTES);

    struct buffer directory = {0};
    bootfs_add_entry(&directory, TEXT(MANAGER_PATH), manager.size, manager_offset);
    FOR_EACH (entry, entries) {
        if (!span_equal(entry->name, TEXT(MANAGER_PATH)))
            bootfs_add_entry(&directory, entry->name, entry->contents.size,
                             old_offset + entry->offset);
    }
    struct buffer front = bootfs_front(directory);
    while (front.size < manager_offset) /* an older manager's entry was left out */
        buffer_add8(&front, 0);
    buffer_add(&front, manager);
    buffer_pad(&front, PAGE_BYTES);

    input_list pieces = {0};
    APPEND(pieces, (struct input){.bytes = buffer_span(front)});
    APPEND(pieces, (struct input){.bytes = old});
    return pieces;
}

static bool has_item(const struct image *image, const struct bootpkg_zbi_item *wanted)
{
    FOR_EACH (item, image->items) {
        if (span_equal(item->header, wanted->header) && span_equal(item->payload, wanted->payload))
            return true;
    }
    return false;
}

static void copy_item(struct zbi_writer *zbi, const struct bootpkg_zbi_item *item)
{
    /* The x64 kernel of 2021 overwrites a command line's last byte with a NUL. */
    if (item->type == BOOTPKG_ZBI_CMDLINE && load8(item->payload, item->payload.size - 1))
        zbi_add_cmdline(zbi, text_of(item->payload));
    else
        zbi_copy_item(zbi, item);
}

/* An item that both have is taken once: Zircon would set up a device, or some memory, twice. */
static struct zbi_writer all_but_bootfs(const struct image *kernel, const struct image *image)
{
    struct zbi_writer zbi = {0};
    FOR_EACH (item, kernel->items) {
        if (item->type == BOOTPKG_ZBI_BOOTFS)
            continue;
        if (belongs_to_kernel(item) || !has_item(image, item))
            copy_item(&zbi, item);
    }
    FOR_EACH (item, image->items) {
        if (!belongs_to_kernel(item) && item->type != BOOTPKG_ZBI_BOOTFS)
            copy_item(&zbi, item);
    }
    return zbi;
}

static void require_bootable(const struct image *kernel, const struct image *image)
{
    const struct bootpkg_zbi_item *bootfs = bootfs_item(image);
    if (!kernel_item(kernel))
        die("%s: it holds no kernel", kernel->path);
    if (!bootfs)
        die("%s: the ZBI has no BOOTFS item", image->path);
    if (compression_of(bootfs).codec == CODEC_LZ4F)
        die("%s: the BOOTFS is LZ4F, and Zircon reads only zstd", image->path);
}

span_list image_with_manager(const struct image *kernel, const struct image *image,
                             struct bootpkg_span manager)
{
    require_bootable(kernel, image);
    struct zbi_writer zbi = all_but_bootfs(kernel, image);
    struct bootpkg_span files = contents_or_die(image, bootfs_item(image));
    /* Each generation of userboot passes over the other's option. */
    zbi_add_cmdline(&zbi,
                    "userboot=" MANAGER_PATH " userboot.next=" MANAGER_PATH " " NO_USERBOOT_ROOT);
    zbi_add_plain_bootfs(&zbi, with_manager(image->path, files, manager));
    return zbi_finish(&zbi);
}

span_list image_without_manager(const struct image *kernel, const struct image *image)
{
    require_bootable(kernel, image);
    struct zbi_writer zbi = all_but_bootfs(kernel, image);
    FOR_EACH (item, image->items) {
        if (image->kind == IMAGE_BOOTFS)
            zbi_add_plain_bootfs(&zbi, (input_list){&(struct input){.bytes = item->payload}, 1});
        else if (item->type == BOOTPKG_ZBI_BOOTFS)
            zbi_copy_item(&zbi, item);
    }
    return zbi_finish(&zbi);
}
