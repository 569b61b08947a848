#include "tool/boot/zircon_image.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/formats/zbi_writer.h"
#include "tool/support/report.h"

#define MANAGER_PATH "bin/bootpkg-manager"

static void add_entry(struct buffer *directory, struct bootpkg_span name, size_t size,
                      size_t offset)
{
    buffer_add_number(directory, name.size + 1, 4);
    buffer_add_number(directory, size, 4);
    buffer_add_number(directory, offset, 4);
    buffer_add(directory, name);
    buffer_add_number(directory, 0, 1);
    buffer_pad(directory, 4);
}

/* A new directory, the manager, and then the old BOOTFS with every byte as it was. */
static input_list with_manager(const char *path, struct bootpkg_span old,
                               struct bootpkg_span manager)
{
    struct bootpkg_bootfs bootfs;
    struct bootpkg_error error;
    or_die(bootpkg_bootfs_open(old, &bootfs, &error), path, &error);
    size_t manager_offset = round_up(BOOTFS_HEADER_SIZE + bootfs.directory.size +
                                         bootfs_entry_size(strlen(MANAGER_PATH)),
                                     PAGE_BYTES);
    size_t old_offset = manager_offset + round_up(manager.size, PAGE_BYTES);

    struct buffer directory = {0}, front = {0};
    add_entry(&directory, TEXT(MANAGER_PATH), manager.size, manager_offset);
    for (struct bootpkg_bootfs_entry entry = {0}; entry.next < bootfs.directory.size;) {
        or_die(bootpkg_bootfs_check(&bootfs, entry.next, &entry, &error), path, &error);
        if (!span_equal(entry.name, TEXT(MANAGER_PATH)))
            add_entry(&directory, entry.name, entry.contents.size, old_offset + entry.offset);
    }
    buffer_add_number(&front, BOOTFS_MAGIC, 4);
    buffer_add_number(&front, directory.size, 4);
    buffer_add_number(&front, 0, 8);
    buffer_add(&front, buffer_span(directory));
    while (front.size < manager_offset)
        buffer_add_number(&front, 0, 4);
    buffer_add(&front, manager);
    buffer_pad(&front, PAGE_BYTES);

    input_list pieces = {0};
    APPEND(pieces, (struct input){.bytes = buffer_span(front)});
    APPEND(pieces, (struct input){.bytes = old});
    return pieces;
}

static bool belongs_to_kernel(const struct bootpkg_zbi_item *item)
{
    return zbi_is_kernel(item->type) || item->type == ZBI_TYPE_STORAGE_KERNEL;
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
        if (belongs_to_kernel(item) || (item->type != BOOTPKG_ZBI_BOOTFS && !has_item(image, item)))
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
    if (bootfs->compressed && load32(bootfs->payload, 0) == LZ4_FRAME_MAGIC)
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
