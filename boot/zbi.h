/* The ZBI's layout, and what can be known about a compressed item without decoding it. */
#ifndef BOOTPKG_BOOT_ZBI_H
#define BOOTPKG_BOOT_ZBI_H

#include "base/status.h"
#include <bootpkg/zbi.h>

/* Offsets in a header. */
enum {
    ZBI_TYPE = 0,
    ZBI_LENGTH = 4,
    ZBI_EXTRA = 8,
    ZBI_FLAGS = 12,
    ZBI_RESERVED0 = 16,
    ZBI_RESERVED1 = 20,
    ZBI_MAGIC = 24,
    ZBI_CRC = 28,
    ZBI_HEADER_SIZE = 32,
    ZBI_ITEM_ALIGNMENT = 8,
};

enum {
    ZBI_FLAG_COMPRESSED = 1,
    ZBI_FLAG_VERSION = 0x10000,
    ZBI_FLAG_CRC = 0x20000
};

#define ZBI_TYPE_CONTAINER 0x544f4f42u
#define ZBI_TYPE_DISCARD 0x50494b53u
#define ZBI_TYPE_RAMDISK 0x4b534452u
#define ZBI_TYPE_STORAGE_KERNEL 0x5254534bu
#define ZBI_TYPE_BOOTFS_FACTORY 0x46534642u
#define ZBI_TYPE_IMAGE_ARGS 0x47524149u
#define ZBI_TYPE_SERIAL_NUMBER 0x4e4c5253u
#define ZBI_TYPE_PLATFORM_ID 0x44494c50u
#define ZBI_TYPE_DRV_BOARD_INFO 0x4953426du
#define ZBI_TYPE_DEVICETREE 0xd00dfeedu
#define ZBI_TYPE_KERNEL_X64 0x4c4e524bu
#define ZBI_TYPE_KERNEL_ARM64 0x384e524bu
#define ZBI_KERNEL_MASK 0x00ffffffu /* what the types of all kernels share */
#define ZBI_CONTAINER_MAGIC 0x868cf7e6u
#define ZBI_ITEM_MAGIC 0xb5781729u
#define ZBI_NO_CRC 0x4a87e8d6u

/*@ assigns \nothing; */
static inline bool zbi_is_storage(uint32_t type)
{
    return type == BOOTPKG_ZBI_BOOTFS || type == ZBI_TYPE_RAMDISK ||
           type == ZBI_TYPE_STORAGE_KERNEL;
}

/*@ assigns \nothing; */
static inline bool zbi_is_kernel(uint32_t type)
{
    return (type & ZBI_KERNEL_MASK) == (ZBI_TYPE_KERNEL_X64 & ZBI_KERNEL_MASK);
}

/* Upstream's name for an item type, or null. */
const char *bootpkg_zbi_type_name(uint32_t type);

/* The CRC that an item should carry. */
uint32_t bootpkg_zbi_crc(struct bootpkg_span header, struct bootpkg_span payload,
                         uint32_t backends);

#define ZSTD_FRAME_MAGIC 0xfd2fb528u
#define LZ4_FRAME_MAGIC 0x184d2204u

/*
 * Check that a compressed payload is zstd or LZ4F, and could hold the size that its item states.
 * Call this before setting memory aside. Fails with UNSUPPORTED, TRUNCATED or MALFORMED.
 */
/*@ requires \valid_read(item) && readable(item->payload) && reportable(error); assigns *error; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_zbi_check_frames(const struct bootpkg_zbi_item *item,
                                                              struct bootpkg_error *error);

#endif
