#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/commands/command.h"
#include "tool/formats/codec.h"
#include "tool/formats/json_writer.h"
#include "tool/image/unread.h"

/* What a kernel item's payload starts with. */
enum {
    KERNEL_ENTRY_AT = 0,
    KERNEL_RESERVE_AT = 8,
    KERNEL_PREAMBLE_BYTES = 16
};

enum {
    MOST_TEXT_SHOWN = 200
};

static bool is_text(uint32_t type)
{
    return type == BOOTPKG_ZBI_CMDLINE || type == ZBI_TYPE_IMAGE_ARGS ||
           type == ZBI_TYPE_SERIAL_NUMBER;
}

static bool holds_bootfs(const struct bootpkg_zbi_item *item)
{
    return (item->payload.size && item->type == BOOTPKG_ZBI_BOOTFS) || is_factory_bootfs(item);
}

/* Upstream leaves out what is as usual. */
static void json_header(struct json_writer *json, const struct bootpkg_zbi_item *item)
{
    uint32_t extra = load32(item->header, ZBI_EXTRA), flags = load32(item->header, ZBI_FLAGS);
    bool is_compressed = item->compressed && zbi_is_storage(item->type);
    if (is_compressed)
        json_number(json, "uncompressed_size", extra);
    else if (extra != (zbi_is_storage(item->type) ? item->payload.size : 0))
        json_number(json, "extra", extra);
    if (flags & ~(ZBI_FLAG_VERSION | ZBI_FLAG_CRC | (is_compressed ? ZBI_FLAG_COMPRESSED : 0u)))
        json_number(json, "flags", flags);
    if (load32(item->header, ZBI_RESERVED0))
        json_number(json, "reserved0", load32(item->header, ZBI_RESERVED0));
    if (load32(item->header, ZBI_RESERVED1))
        json_number(json, "reserved1", load32(item->header, ZBI_RESERVED1));
    if (item->has_crc)
        json_number(json, "crc32", load32(item->header, ZBI_CRC));
}

static void json_contents(struct json_writer *json, const struct bootpkg_zbi_item *item,
                          bootfs_entries entries)
{
    if (holds_bootfs(item)) {
        json_begin(json, "contents", '[');
        FOR_EACH (entry, entries) {
            json_begin(json, NULL, '{');
            json_bytes(json, "name", entry->name);
            json_number(json, "offset", entry->offset);
            json_number(json, "length", entry->contents.size);
            json_number(json, "size", round_up(entry->contents.size, PAGE_BYTES));
            json_end(json, '}');
        }
        json_end(json, ']');
    } else if (is_text(item->type) && item->payload.size) {
        json_bytes(json, "contents", item->payload);
    } else if (zbi_is_kernel(item->type) && item->payload.size >= KERNEL_PREAMBLE_BYTES) {
        json_begin(json, "contents", '{');
        json_number(json, "entry", load64(item->payload, KERNEL_ENTRY_AT));
        json_number(json, "reserve_memory_size", load64(item->payload, KERNEL_RESERVE_AT));
        json_end(json, '}');
    }
}

static void print_json(const struct image *image)
{
    /* All is read first, so that a failure prints nothing. */
    bootfs_entries *entries = allocate(image->items.count, sizeof *entries);
    for (size_t i = 0; i < image->items.count; i++)
        if (holds_bootfs(&image->items.items[i]))
            entries[i] =
                read_bootfs_entries(image->path, contents_or_die(image, &image->items.items[i]));

    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '[');
    FOR_EACH (item, image->items) {
        json_begin(&json, NULL, '{');
        if (bootpkg_zbi_type_name(item->type))
            json_text(&json, "type", bootpkg_zbi_type_name(item->type));
        else
            json_number(&json, "type", item->type);
        json_number(&json, "size", item->payload.size);
        if (item->header.size)
            json_header(&json, item);
        json_contents(&json, item, *entries++);
        json_end(&json, '}');
    }
    json_end(&json, ']');
}

static const char *note_on(const struct bootpkg_zbi_item *item)
{
    if (item->compressed)
        return text_from("  %s, %u bytes uncompressed", codec_name(compression_of(item)),
                         item->uncompressed_size);
    if (!is_text(item->type))
        return "";
    struct bootpkg_span text = span_first(item->payload, MOST_TEXT_SHOWN);
    text = span_first(text, bootpkg_span_find(text, '\0'));
    return text_from("  %.*s%s", SPAN(text), text.size + 1 < item->payload.size ? "..." : "");
}

static void print_text(const struct image *image)
{
    print_line("%10s  %10s  %-8s  %s", "OFFSET", "SIZE", "CRC32", "TYPE");
    FOR_EACH (item, image->items) {
        print_line("%10td  %10zu  %-8s  %s%s",
                   item->header.size ? item->header.data - image->bytes.data : 0,
                   item->payload.size,
                   item->has_crc ? text_from("%08x", load32(item->header, ZBI_CRC)) : "none",
                   item_type_name(item->type), note_on(item));
    }
    print_line("%s", image->items.count && zbi_is_kernel(image->items.items[0].type)
                         ? "bootable: the first item is a kernel"
                         : "not bootable by itself: the first item is no kernel");
    if (image->place)
        print_line("offsets are from the start of the ZBI, %s", image->place);
    if (avb_footer_of(image).is_present)
        print_line("the file ends with an Android Verified Boot (AVB) footer");
}

static int run(const struct arguments *arguments)
{
    struct image *image = require_boot_image(image_operand(arguments, 0));
    warn_if_given(arguments, "urls", "items follows no URL");
    if (image->options.verify == BOOTPKG_VERIFY_ALL && bootfs_item(image))
        image_store(image);
    else
        warn_if_given(arguments, "verify", "items reads blobs only to check them all");
    if (flag_value(arguments, "json"))
        print_json(image);
    else
        print_text(image);
    return 0;
}

static const struct flag flags[] = {JSON_FLAG, POLICY_FLAGS, {0}};

const struct command items_command = {
    .name = "items",
    .usage = "IMAGE [--json]",
    .summary = "List the items of a ZBI",
    .details = "The JSON has the shape of upstream's 'zbi --json-output'.\n",
    .example = "boot.zbi --json",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
