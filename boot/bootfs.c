#include "boot/bootfs.h"
#include "url/name.h"

enum bootpkg_status bootpkg_bootfs_open(struct bootpkg_span bytes, struct bootpkg_bootfs *bootfs,
                                        struct bootpkg_error *error)
{
    struct bootpkg_span directory;
    *bootfs = (struct bootpkg_bootfs){0};
    if (bytes.size >= 4 && load32(bytes, 0) != BOOTFS_MAGIC)
        return FAIL(error, BOOTPKG_MALFORMED, "not a BOOTFS: wrong magic number");
    if (bytes.size > UINT32_MAX)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "a BOOTFS must be under 4 GiB");
    if (!span_slice(bytes, BOOTFS_HEADER_SIZE, load32(bytes, 4), &directory))
        return FAIL(error, BOOTPKG_TRUNCATED, "the BOOTFS directory is truncated");
    *bootfs = (struct bootpkg_bootfs){bytes, directory};
    return BOOTPKG_OK;
}

static const char *check_name(struct bootpkg_span name)
{
    /* Most names are those of blobs, and this is the cheaper test. */
    if (name.size == 5 + HASH_DIGITS && load32(name, 0) == load32(TEXT("blob"), 0) &&
        load8(name, 4) == '/' && bootpkg_is_hash_text(span_after(name, 5), false))
        return NULL;
    return bootpkg_utf8_valid(name) ? bootpkg_check_segments(name) : "a name must be UTF-8";
}

enum bootpkg_status bootpkg_bootfs_check(const struct bootpkg_bootfs *bootfs, uint32_t position,
                                         struct bootpkg_bootfs_entry *entry,
                                         struct bootpkg_error *error)
{
    struct bootpkg_span name = bootfs_name(bootfs, position);
    size_t next = position + bootfs_entry_size(name.size);
    uint32_t offset = bootfs_body_offset(bootfs, position),
             size = bootfs_body_size(bootfs, position);
    *entry = (struct bootpkg_bootfs_entry){0};
    if (!name.data || next > bootfs->directory.size)
        return FAIL(error, BOOTPKG_TRUNCATED,
                    "the BOOTFS entry at offset %u overruns the directory",
                    position + BOOTFS_HEADER_SIZE);

    const char *broken =
        name.size > BOOTFS_MAX_NAME_SIZE ? "a name cannot be over 255 bytes" : check_name(name);
    if (!broken && load8(bootfs->directory, position + BOOTFS_ENTRY_SIZE + name.size) != 0)
        broken = "its name does not end in a NUL";
    if (!broken && offset % PAGE_BYTES)
        broken = "its data does not start on a page boundary";
    if (!broken && size && offset < BOOTFS_HEADER_SIZE + bootfs->directory.size)
        broken = "its data overlaps the directory";
    if (broken)
        return FAIL(error, BOOTPKG_MALFORMED, "BOOTFS entry '%.*s': %s", SPAN(name), broken);
    if (offset + round_up(size, PAGE_BYTES) > bootfs->bytes.size)
        return FAIL(error, BOOTPKG_TRUNCATED, "BOOTFS entry '%.*s' is truncated", SPAN(name));
    *entry =
        (struct bootpkg_bootfs_entry){name, bootfs_body(bootfs, position), offset, (uint32_t)next};
    return BOOTPKG_OK;
}

int bootpkg_bootfs_compare(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t common = bootpkg_span_common(a, b);
    if (common == a.size || common == b.size)
        return (a.size > b.size) - (a.size < b.size);
    return (a.data[common] == '/' ? -1 : a.data[common]) -
           (b.data[common] == '/' ? -1 : b.data[common]);
}
