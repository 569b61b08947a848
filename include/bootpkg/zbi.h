/* The Zircon Boot Image: a container of typed items, one of which holds BOOTFS. */
#ifndef BOOTPKG_ZBI_H
#define BOOTPKG_ZBI_H

#include <bootpkg/base.h>

BOOTPKG_BEGIN_API

#define BOOTPKG_ZBI_BOOTFS 0x42534642u
#define BOOTPKG_ZBI_CMDLINE 0x4c444d43u

/* A position among the items. Copy it to walk them more than once. */
struct bootpkg_zbi {
    struct bootpkg_span opaque;
};

struct bootpkg_zbi_item {
    uint32_t type;
    uint32_t uncompressed_size;
    bool compressed;
    bool has_crc;
    struct bootpkg_span header;
    struct bootpkg_span payload; /* as stored; decompressing it is the caller's job */
    uint64_t reserved[2];
};

/*
 * Check the container and every item's header. Bytes after the container are ignored.
 * Success says nothing about payloads or their CRCs.
 *
 * Fails with TRUNCATED or MALFORMED.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_zbi_open(struct bootpkg_span bytes, struct bootpkg_zbi *zbi, struct bootpkg_error *error);

/* Step to the next item; false after the last. */
BOOTPKG_MUST_USE bool bootpkg_zbi_next(struct bootpkg_zbi *zbi, struct bootpkg_zbi_item *item);

/* False if the item has a CRC that its header and payload do not match. */
BOOTPKG_MUST_USE bool bootpkg_zbi_crc_ok(const struct bootpkg_zbi_item *item);

/*
 * The same, on the CPU's own instructions. `backends` is what bootpkg_cpu_backends() gave, whose
 * further bits say which those are. With 0, no vector register is used.
 */
BOOTPKG_MUST_USE bool bootpkg_zbi_crc_check(const struct bootpkg_zbi_item *item, uint32_t backends);

BOOTPKG_END_API

#endif
