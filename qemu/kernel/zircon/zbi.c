/* From the ZBI that the boot loader passed to the two VMOs that a first process gets. */
#include "boot/zbi.h"
#include "qemu/kernel/zircon/object.h"
#include "qemu/kernel/zircon/zircon.h"
#include <bootpkg/merkle.h>

#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>

static uint64_t milliseconds_since(uint64_t ticks)
{
    return (arch_ticks() - ticks) * 1000 / arch_ticks_per_second();
}

static void decompress(const struct bootpkg_zbi_item *item, const char *name, uint8_t *out)
{
    size_t context_size = ZSTD_estimateDCtxSize();
    void *memory = allocate(context_size);
    if (!memory)
        fail("too little memory to decompress the BOOTFS");
    size_t size =
        ZSTD_decompressDCtx(ZSTD_initStaticDCtx(memory, context_size), out, item->uncompressed_size,
                            item->payload.data, item->payload.size);
    if (ZSTD_isError(size) || size != item->uncompressed_size)
        fail("cannot decompress the %s: %s", name,
             ZSTD_isError(size) ? ZSTD_getErrorName(size) : "it holds less than the stated size");
    release(memory, context_size);
}

static struct vmo *unpack(const struct bootpkg_zbi_item *item, bool is_whole)
{
    const char *name = is_whole ? "BOOTFS" : "BOOTFS, which did not arrive whole";
    struct bootpkg_error error;
    if (item->compressed && load32(item->payload, 0) == LZ4_FRAME_MAGIC)
        fail("unsupported codec: the BOOTFS is LZ4F, and like Zircon this kernel reads only zstd");
    if (item->compressed && bootpkg_zbi_check_frames(item, &error) != BOOTPKG_OK)
        fail("%s: %s", name, error.message);
    struct vmo *vmo = new_vmo(item->uncompressed_size, item->compressed ? NO_SPAN : item->payload);
    if (!vmo)
        fail("too little memory to decompress the BOOTFS: it needs %u MiB in one piece, and %lu "
             "MiB are free",
             item->uncompressed_size / MIB + 1, free_pages * PAGE_BYTES / MIB);
    if (item->compressed)
        decompress(item, name, vmo->bytes);
    return vmo;
}

static void put_item(uint8_t **next, uint32_t type, uint32_t extra, struct bootpkg_span payload)
{
    const uint32_t header[] = {type, (uint32_t)payload.size, extra,     ZBI_FLAG_VERSION, 0,
                               0,    ZBI_ITEM_MAGIC,         ZBI_NO_CRC};
    memcpy(*next, header, sizeof header);
    *next += sizeof header;
    if (payload.data) {
        memcpy(*next, payload.data, payload.size);
        *next += round_up(payload.size, ZBI_ITEM_ALIGNMENT);
    }
}

/* All but the bytes of `left_out`, and then the loader's command line: last, so that it wins. */
static struct vmo *copy_zbi(struct bootpkg_span items, struct bootpkg_span left_out,
                            struct bootpkg_span cmdline)
{
    size_t before = (size_t)(left_out.data - items.data);
    size_t after = items.size - before - left_out.size;
    size_t size = before + after + ZBI_HEADER_SIZE + round_up(cmdline.size, ZBI_ITEM_ALIGNMENT);
    struct vmo *vmo = new_vmo(ZBI_HEADER_SIZE + size, NO_SPAN);
    if (!vmo)
        fail("too little memory for a copy of the ZBI's other items");
    uint8_t *next = vmo->bytes;
    put_item(&next, ZBI_TYPE_CONTAINER, ZBI_CONTAINER_MAGIC, span_of(NULL, size));
    memcpy(next, items.data, before);
    memcpy(next + before, left_out.data + left_out.size, after);
    next += before + after;
    put_item(&next, BOOTPKG_ZBI_CMDLINE, 0, cmdline);
    return vmo;
}

static bool report_item(const struct bootpkg_zbi_item *item, uint32_t backends)
{
    const char *name = bootpkg_zbi_type_name(item->type);
    /* A boot loader discards an item by changing its type, and leaves the CRC behind. */
    bool has_crc = item->has_crc && item->type != ZBI_TYPE_DISCARD;
    bool is_whole = !has_crc || bootpkg_zbi_crc_check(item, backends);
    const char *crc = "no CRC";
    if (has_crc)
        crc = is_whole ? "CRC ok" : "BAD CRC: the item did not arrive whole";
    print("kernel: ZBI item %s (0x%x), %zu bytes, %s", name ? name : "of unknown type", item->type,
          item->payload.size, crc);
    return is_whole;
}

void run_zircon(struct bootpkg_span bytes, struct bootpkg_span loader_cmdline)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item, bootfs = {0};
    struct bootpkg_error error;
    if (bootpkg_zbi_open(bytes, &zbi, &error) != BOOTPKG_OK)
        fail("%s", error.message);

    /* A BOOTFS that arrived whole is not handed on. The manager judges one that did not. */
    struct bootpkg_span items = zbi.opaque, left_out = span_first(items, 0);
    uint32_t backends = bootpkg_cpu_backends(); /* no process has vector registers to lose yet */
    uint64_t start = arch_ticks();
    while (bootpkg_zbi_next(&zbi, &item)) {
        bool is_whole = report_item(&item, backends);
        if (item.type != BOOTPKG_ZBI_BOOTFS || bootfs.type)
            continue;
        bootfs = item;
        if (is_whole)
            left_out = span_of(item.header.data,
                               ZBI_HEADER_SIZE + round_up(item.payload.size, ZBI_ITEM_ALIGNMENT));
    }
    if (!bootfs.type)
        fail("the ZBI has no BOOTFS item");
    print("kernel: checked the items in %lu ms", milliseconds_since(start));

    start = arch_ticks();
    struct vmo *bootfs_vmo = unpack(&bootfs, left_out.size);
    print("kernel: unpacked %u bytes of BOOTFS in %lu ms", bootfs.uncompressed_size,
          milliseconds_since(start));
    start_manager(copy_zbi(items, left_out, loader_cmdline), bootfs_vmo);
    run_next_process();
}
