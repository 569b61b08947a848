/* From the ZBI that the boot loader passed to a VMO that holds its BOOTFS. */
#include "boot/zbi.h"
#include "qemu/kernel/object.h"

#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>

static void decompress(const struct bootpkg_zbi_item *item, uint8_t *out)
{
    size_t context_size = ZSTD_estimateDCtxSize();
    void *memory = allocate(context_size);
    if (!memory)
        fail("too little memory to decompress the BOOTFS");
    size_t size =
        ZSTD_decompressDCtx(ZSTD_initStaticDCtx(memory, context_size), out, item->uncompressed_size,
                            item->payload.data, item->payload.size);
    if (ZSTD_isError(size) || size != item->uncompressed_size)
        fail("cannot decompress the BOOTFS: %s",
             ZSTD_isError(size) ? ZSTD_getErrorName(size) : "it holds less than the stated size");
    release(memory, context_size);
}

static struct vmo *unpack(const struct bootpkg_zbi_item *item)
{
    struct bootpkg_error error;
    if (item->compressed && load32(item->payload, 0) == LZ4_FRAME_MAGIC)
        fail("unsupported codec: the BOOTFS is LZ4F, and like Zircon this kernel reads only zstd");
    if (item->compressed && bootpkg_zbi_check_frames(item, &error) != BOOTPKG_OK)
        fail("BOOTFS: %s", error.message);
    struct vmo *vmo = new_vmo(item->uncompressed_size);
    if (!vmo)
        fail("too little memory to decompress the BOOTFS: it needs %u MiB in one piece, and %lu "
             "MiB are free",
             (item->uncompressed_size >> 20) + 1, free_pages * PAGE_BYTES >> 20);
    if (item->compressed)
        decompress(item, vmo->bytes);
    else
        memcpy(vmo->bytes, item->payload.data, item->payload.size);
    return vmo;
}

struct vmo *load_zbi(struct bootpkg_span bytes, void (*add_cmdline)(struct bootpkg_span text),
                     bool *has_bad_crc)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item, bootfs = {0};
    struct bootpkg_error error;
    if (!bytes.size)
        fail("no ZBI: have the boot loader pass one, as the initrd or as the first module");
    if (bootpkg_zbi_open(bytes, &zbi, &error) != BOOTPKG_OK)
        fail("%s", error.message);

    uint64_t start = arch_ticks();
    while (bootpkg_zbi_next(&zbi, &item)) {
        const char *name = bootpkg_zbi_type_name(item.type);
        bool is_whole = bootpkg_zbi_crc_ok(&item);
        *has_bad_crc |= !is_whole;
        const char *crc = !item.has_crc ? "no CRC"
                          : is_whole    ? "CRC ok"
                                        : "BAD CRC: the item did not arrive whole";
        print("kernel: ZBI item %s (0x%x), %zu bytes, %s", name ? name : "of unknown type",
              item.type, item.payload.size, crc);
        if (item.type == BOOTPKG_ZBI_CMDLINE)
            add_cmdline(item.payload);
        if (item.type == BOOTPKG_ZBI_BOOTFS && !bootfs.type)
            bootfs = item;
    }
    if (!bootfs.type)
        fail("the ZBI has no BOOTFS item");
    print("kernel: checked the items in %lu ms", milliseconds_since(start));

    start = arch_ticks();
    struct vmo *vmo = unpack(&bootfs);
    print("kernel: unpacked %u bytes of BOOTFS in %lu ms", bootfs.uncompressed_size,
          milliseconds_since(start));
    return vmo;
}
