#include "tool/formats/wrapper.h"
#include "boot/crc32.h"
#include "boot/zbi.h"
#include "tool/formats/big_endian.h"
#include "tool/formats/fit.h"
#include "tool/formats/stream.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"

#define ANDROID_MAGIC "ANDROID!"
#define VENDOR_MAGIC "VNDRBOOT"
#define UBOOT_MAGIC "\x27\x05\x19\x56"
#define LINUX_ARM64_MAGIC "ARM\x64"
#define LINUX_RISCV_MAGIC "RSC\x05"

/* Android's headers, little-endian. Each part starts on a page. */
enum {
    ANDROID_KERNEL_SIZE = 8,
    ANDROID_VERSION = 40,
    ANDROID_LAST_VERSION = 4,

    ANDROID_V0_RAMDISK_SIZE = 16,
    ANDROID_V0_SECOND_SIZE = 24,
    ANDROID_V0_PAGE_SIZE = 36,
    ANDROID_V1_OVERLAY_SIZE = 1632,
    ANDROID_V2_DTB_SIZE = 1648,

    ANDROID_V3_RAMDISK_SIZE = 12,
    ANDROID_V3_PAGE_BYTES = 4096,
    ANDROID_V4_SIGNATURE_SIZE = 1580,

    VENDOR_VERSION = 8,
    VENDOR_PAGE_SIZE = 12,
    VENDOR_RAMDISK_SIZE = 24,
    VENDOR_DTB_SIZE = 2100,
    VENDOR_V4_TABLE_SIZE = 2112,
    VENDOR_V4_BOOTCONFIG_SIZE = 2124,
    VENDOR_HEADER_BYTES = 2128,

    SMALLEST_PAGE_BYTES = 2048
};

/* U-Boot's legacy header, big-endian. */
enum {
    UBOOT_HEADER_CRC = 4,
    UBOOT_DATA_SIZE = 12,
    UBOOT_DATA_CRC = 24,
    UBOOT_TYPE = 30,
    UBOOT_HEADER_BYTES = 64,
    UBOOT_TYPE_MULTI = 4
};

/* The data of an image of that type. */
enum {
    UBOOT_FILE_SIZE_BYTES = 4,
    UBOOT_FILE_ALIGNMENT = 4,
    UBOOT_RAMDISK_FILE = 1
};

enum {
    LINUX_MAGIC_AT = 56, /* in the header that a boot shim starts with */
    MOST_UNPACKED = 1 << 30,
    MOST_STREAMS = 64,
    MOST_UBOOT_FILES = 1024,
    MOST_ITEMS = 1 << 16
};

enum part_role {
    OTHER_PART,
    RAMDISK_PART
};

struct search {
    const char *path;
    struct bootpkg_span file;
    struct wrapper wrapper;
    size_t page_size, unpacked, streams, items;
};

/* A shim's own data may hold the header of an empty container. */
static bool has_items(struct bootpkg_span container)
{
    if (load32(container, ZBI_EXTRA) != ZBI_CONTAINER_MAGIC || load32(container, ZBI_LENGTH) == 0)
        return false;
    return load32(container, ZBI_HEADER_SIZE + ZBI_MAGIC) == ZBI_ITEM_MAGIC;
}

struct bootpkg_span next_zbi(struct bootpkg_span *rest)
{
    const uint32_t type = ZBI_TYPE_CONTAINER;
    while (rest->size) {
        const uint8_t *at = memmem(rest->data, rest->size, &type, sizeof type);
        if (!at)
            break;
        struct bootpkg_span zbi = span_after(*rest, (size_t)(at - rest->data));
        if (has_items(zbi)) {
            size_t size = ZBI_HEADER_SIZE + (size_t)load32(zbi, ZBI_LENGTH);
            *rest = span_after(zbi, size);
            return span_first(zbi, size);
        }
        *rest = span_after(zbi, 1);
    }
    return NO_SPAN;
}

static void require_at_most(const struct search *search, size_t count, size_t most,
                            const char *what)
{
    if (count > most)
        die("%s: this is %s with over %zu %s", search->path, search->wrapper.name, most, what);
}

/* A ZBI that cannot be opened gets an error elsewhere. */
static size_t count_items(struct bootpkg_span bytes)
{
    struct bootpkg_zbi zbi;
    size_t count = 0;
    if (bootpkg_zbi_open(bytes, &zbi, NULL) == BOOTPKG_OK)
        for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);)
            count++;
    return count;
}

/* Offsets count from the start of `whole`. */
static void search_plain(struct search *search, struct bootpkg_span bytes,
                         struct bootpkg_span whole, const char *where, enum part_role role)
{
    for (struct bootpkg_span zbi; (zbi = next_zbi(&bytes)).data;) {
        APPEND(search->wrapper.zbis,
               (struct found_zbi){zbi, text_from("at offset %td%s", zbi.data - whole.data, where),
                                  role == RAMDISK_PART});
        search->items += count_items(zbi);
        require_at_most(search, search->wrapper.zbis.count, MOST_ZBIS, "ZBIs");
        require_at_most(search, search->items, MOST_ITEMS, "ZBI items");
    }
}

static void note_closed_part(struct search *search, const char *name, const char *codec)
{
    search->wrapper.closed_part =
        text_from("its %s is compressed with %s, so unpack that first", name, codec);
}

static struct bootpkg_span take_stream(struct search *search, const char *name,
                                       struct bootpkg_span *bytes)
{
    require_at_most(search, ++search->streams, MOST_STREAMS, "compressed streams");
    const char *failure;
    struct bootpkg_span plain = unpack_stream(bytes, MOST_UNPACKED - search->unpacked, &failure);
    if (!plain.data)
        die("%s: the %s of %s: %s", search->path, name, search->wrapper.name, failure);
    search->unpacked += plain.size;
    return plain;
}

/* Streams in a row unpack to one file, so a ZBI may span them. */
static struct bootpkg_span take_streams(struct search *search, const char *name,
                                        struct bootpkg_span *bytes)
{
    struct bootpkg_span first = take_stream(search, name, bytes);
    if (!can_unpack(*bytes))
        return first;
    struct buffer joined = {0};
    buffer_add(&joined, first);
    while (can_unpack(*bytes))
        buffer_add(&joined, take_stream(search, name, bytes));
    return buffer_span(joined);
}

/* A device tree may follow what is compressed. */
static void search_part(struct search *search, const char *name, struct bootpkg_span bytes,
                        enum part_role role)
{
    if (can_unpack(bytes)) {
        struct bootpkg_span plain = take_streams(search, name, &bytes);
        search_plain(search, plain, plain, text_from(" of the unpacked %s", name), role);
    }
    if (stream_codec(bytes))
        note_closed_part(search, name, stream_codec(bytes));
    else
        search_plain(search, bytes, search->file, "", role);
}

/* The next `size` bytes of the file, after any padding up to a page. */
static struct bootpkg_span take_part(struct search *search, const char *name, size_t size)
{
    size_t offset = round_up(search->wrapper.size, search->page_size);
    struct bootpkg_span part = span_first(span_after(search->file, offset), size);
    if (part.size < size)
        die("%s: this is %s, but truncated: its %s has %zu of its %zu bytes", search->path,
            search->wrapper.name, name, part.size, size);
    search->wrapper.size = offset + size;
    return part;
}

static void search_android_part(struct search *search, const char *name, size_t size_field)
{
    search_part(search, name, take_part(search, name, load32(search->file, size_field)),
                same_text(name, "ramdisk") ? RAMDISK_PART : OTHER_PART);
}

static void search_whole(struct search *search)
{
    search->wrapper.size = search->file.size;
    search_plain(search, search->file, search->file, "", OTHER_PART);
}

/* False if there is no telling where the parts are. */
static bool start_pages(struct search *search, size_t page_size, size_t header_size)
{
    if (page_size < SMALLEST_PAGE_BYTES || page_size & (page_size - 1)) {
        search->wrapper.flaw = text_from("its page size is %zu", page_size);
        search_whole(search);
        return false;
    }
    search->page_size = page_size;
    take_part(search, "header", header_size);
    return true;
}

static void search_android(struct search *search)
{
    uint32_t version = load32(search->file, ANDROID_VERSION);
    bool is_compact = version == 3 || version == 4;
    size_t page_size =
        is_compact ? ANDROID_V3_PAGE_BYTES : load32(search->file, ANDROID_V0_PAGE_SIZE);
    if (!start_pages(search, page_size, SMALLEST_PAGE_BYTES))
        return;
    search_android_part(search, "kernel", ANDROID_KERNEL_SIZE);
    search_android_part(search, "ramdisk",
                        is_compact ? ANDROID_V3_RAMDISK_SIZE : ANDROID_V0_RAMDISK_SIZE);
    if (!is_compact)
        search_android_part(search, "second stage", ANDROID_V0_SECOND_SIZE);
    if (version == 1 || version == 2)
        search_android_part(search, "overlay", ANDROID_V1_OVERLAY_SIZE);
    if (version == 2)
        search_android_part(search, "device tree", ANDROID_V2_DTB_SIZE);
    if (version == 4) {
        search_android_part(search, "signature", ANDROID_V4_SIGNATURE_SIZE);
        search->wrapper.is_signed = load32(search->file, ANDROID_V4_SIGNATURE_SIZE) > 0;
    }
    /* Before there were versions, some vendors kept a size in that field. */
    if (version > ANDROID_LAST_VERSION)
        search_android_part(search, "device tree", ANDROID_VERSION);
}

static void search_vendor(struct search *search)
{
    if (!start_pages(search, load32(search->file, VENDOR_PAGE_SIZE), VENDOR_HEADER_BYTES))
        return;
    search_android_part(search, "ramdisk", VENDOR_RAMDISK_SIZE);
    search_android_part(search, "device tree", VENDOR_DTB_SIZE);
    if (load32(search->file, VENDOR_VERSION) >= 4) {
        search_android_part(search, "ramdisk table", VENDOR_V4_TABLE_SIZE);
        search_android_part(search, "boot configuration", VENDOR_V4_BOOTCONFIG_SIZE);
    }
}

static void compare_crc(struct search *search, const char *name, size_t field, uint32_t actual)
{
    uint32_t stated = load32_big(search->file, field);
    if (stated != actual)
        APPEND(search->wrapper.bad_crcs,
               text_from("the U-Boot %s has a bad CRC: it states %08x, but its bytes give %08x",
                         name, stated, actual));
}

/* Sizes that end with 0, and then the files: the kernel, the ramdisk and any others. */
static void search_uboot_files(struct search *search, struct bootpkg_span data)
{
    size_t count = 0;
    while (load32(data, UBOOT_FILE_SIZE_BYTES * count))
        count++;
    require_at_most(search, count, MOST_UBOOT_FILES, "files");
    struct bootpkg_span rest = span_after(data, UBOOT_FILE_SIZE_BYTES * (count + 1));
    for (size_t i = 0; i < count; i++) {
        size_t size = load32_big(data, UBOOT_FILE_SIZE_BYTES * i);
        if (size > rest.size)
            die("%s: this is a U-Boot image, but its file %zu ends beyond its data", search->path,
                i);
        search_part(search, text_from("file %zu", i), span_first(rest, size),
                    i == UBOOT_RAMDISK_FILE ? RAMDISK_PART : OTHER_PART);
        rest = span_after(rest, round_up(size, UBOOT_FILE_ALIGNMENT));
    }
}

static void search_uboot(struct search *search)
{
    uint8_t header[UBOOT_HEADER_BYTES];
    memcpy(header, take_part(search, "header", sizeof header).data, sizeof header);
    memset(header + UBOOT_HEADER_CRC, 0, sizeof(uint32_t));
    struct bootpkg_span data = take_part(search, "data", load32_big(search->file, UBOOT_DATA_SIZE));
    compare_crc(search, "header", UBOOT_HEADER_CRC, bootpkg_crc32(0, KEY(header), hash_backends()));
    compare_crc(search, "data", UBOOT_DATA_CRC, bootpkg_crc32(0, data, hash_backends()));
    if (header[UBOOT_TYPE] == UBOOT_TYPE_MULTI)
        search_uboot_files(search, data);
    else
        search_part(search, "data", data, OTHER_PART);
}

/* From `offset` on. The file is taken to end with that ZBI. */
static void search_to_first_zbi(struct search *search, size_t offset)
{
    struct bootpkg_span rest = span_after(search->file, offset), zbi = next_zbi(&rest);
    search->wrapper.size = search->file.size - rest.size;
    search_plain(search, zbi, search->file, "", OTHER_PART);
}

static void search_fit_part(struct search *search, const struct fit_part *part)
{
    /* One image may serve hundreds of boards, each with a compressed tree of its own. */
    if (same_text(part->type, "flat_dt"))
        return;
    const char *name = text_from("part '%s'", part->name);
    bool is_compressed = part->compression[0] && !same_text(part->compression, "none");
    /* U-Boot leaves a ramdisk as it is, whatever is stated, so that may be a plain ZBI. */
    bool is_zbi = load32(part->data, ZBI_TYPE) == ZBI_TYPE_CONTAINER;
    if (is_compressed && !is_zbi && !stream_codec(part->data))
        note_closed_part(search, name, part->compression);
    else
        search_part(search, name, part->data,
                    same_text(part->type, "ramdisk") ? RAMDISK_PART : OTHER_PART);
}

static void search_tree(struct search *search)
{
    struct fit fit = read_fit(search->file);
    search->wrapper.flaw = fit.flaw;
    search->wrapper.is_signed = fit.is_signed;
    if (fit.flaw || !fit.parts.count) {
        search_whole(search);
        return;
    }
    search->wrapper.name = "a U-Boot FIT image";
    search->wrapper.size = fit.size;
    FOR_EACH (part, fit.parts)
        search_fit_part(search, part);
    /* A boot script may load a ZBI from behind the image. */
    if (!search->wrapper.zbis.count)
        search_to_first_zbi(search, fit.size);
}

/* Nothing states a shim's size, so the file ends with its first ZBI. */
static void search_shim(struct search *search)
{
    search_to_first_zbi(search, 0);
}

static const struct kind {
    size_t offset;
    const char *magic, *name;
    void (*search)(struct search *search);
} kinds[] = {
    {0, ANDROID_MAGIC, "an Android boot image", search_android},
    {0, VENDOR_MAGIC, "an Android vendor boot image", search_vendor},
    {0, UBOOT_MAGIC, "a U-Boot image", search_uboot},
    {0, DEVICE_TREE_MAGIC, "a device tree or a U-Boot FIT image", search_tree},
    {LINUX_MAGIC_AT, LINUX_ARM64_MAGIC, "a boot shim or another Linux-style kernel", search_shim},
    {LINUX_MAGIC_AT, LINUX_RISCV_MAGIC, "a boot shim or another Linux-style kernel", search_shim},
};

static const struct kind *kind_of(struct bootpkg_span bytes)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (span_starts_with(span_after(bytes, kinds[i].offset), bootpkg_text(kinds[i].magic)))
            return &kinds[i];
    return NULL;
}

bool is_wrapper(struct bootpkg_span bytes)
{
    return kind_of(bytes);
}

static const char *as_clause(const char *text_or_null)
{
    return text_or_null ? text_from("; %s", text_or_null) : "";
}

struct wrapper open_wrapper(const char *path, struct bootpkg_span bytes)
{
    const struct kind *kind = kind_of(bytes);
    struct search search = {path, bytes, {.name = kind->name}, .page_size = 1};
    kind->search(&search);
    if (!search.wrapper.zbis.count)
        die("%s: this is %s, with no plain ZBI inside%s%s", path, search.wrapper.name,
            as_clause(search.wrapper.closed_part), as_clause(search.wrapper.flaw));
    return search.wrapper;
}
