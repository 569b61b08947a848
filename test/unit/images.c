#include "test/unit/images.h"
#include "test/support/openssl_merkle.h"
#include <stdlib.h>

enum {
    CAPACITY = 16 * PAGE_BYTES
};

struct image {
    uint8_t bytes[CAPACITY];
    size_t size;
};

static void put(struct image *image, struct bootpkg_span bytes, size_t unit)
{
    cr_assert(bytes.size <= CAPACITY - image->size);
    memcpy(image->bytes + image->size, bytes.data, bytes.size);
    image->size = round_up(image->size + bytes.size, unit);
}

#define PUT(image, type, ...) \
    put(image, span_of((type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__})), 1)

static struct bootpkg_span body_of(const struct file *file)
{
    return bootpkg_text(file->body ? file->body : "");
}

static struct bootpkg_span with_bodies(struct image *image, const struct file *files)
{
    put(image, TEXT(""), PAGE_BYTES);
    for (const struct file *file = files; file->name; file++)
        put(image, body_of(file), PAGE_BYTES);
    return copy_of(span_of(image->bytes, image->size));
}

struct bootpkg_span bootfs_of(const struct file *files)
{
    struct image image = {0};
    uint32_t size = 0;
    for (const struct file *file = files; file->name; file++)
        size += (uint32_t)round_up(12 + strlen(file->name) + 1, 4);
    PUT(&image, uint32_t, 0xa56d3ff9, size, 0, 0);
    uint32_t offset = (uint32_t)round_up(16 + size, PAGE_BYTES);
    for (const struct file *file = files; file->name; file++) {
        struct bootpkg_span name = span_of(file->name, strlen(file->name) + 1);
        PUT(&image, uint32_t, (uint32_t)name.size, (uint32_t)body_of(file).size, offset);
        put(&image, name, 4);
        offset += (uint32_t)round_up(body_of(file).size, PAGE_BYTES);
    }
    return with_bodies(&image, files);
}

struct bootpkg_span far_of(const struct file *files)
{
    struct image image = {0}, names = {0};
    size_t count = 0;
    for (; files[count].name; count++)
        put(&names, bootpkg_text(files[count].name), 1);
    put(&names, TEXT(""), 8);
    PUT(&image, uint64_t, 0x11c5abad480bbfc8, 48, load64(TEXT("DIR-----"), 0), 64, 32 * count,
        load64(TEXT("DIRNAMES"), 0), 64 + 32 * count, names.size);
    size_t name_at = 0, offset = round_up(64 + 32 * count + names.size, PAGE_BYTES);
    for (const struct file *file = files; file->name; file++) {
        PUT(&image, uint64_t, name_at | strlen(file->name) << 32, offset, body_of(file).size, 0);
        name_at += strlen(file->name);
        offset += round_up(body_of(file).size, PAGE_BYTES);
    }
    put(&image, span_of(names.bytes, names.size), 1);
    return with_bodies(&image, files);
}

struct bootpkg_blob blob_of(struct bootpkg_span bytes)
{
    return (struct bootpkg_blob){openssl_merkle_root(bytes, 0), bytes};
}

enum bootpkg_status open_blobs(const struct bootpkg_blob *blobs, size_t count,
                               struct bootpkg_span index, enum bootpkg_verify verify,
                               struct bootpkg_resolver **resolver, struct bootpkg_error *cause)
{
    size_t size = bootpkg_blobs_workspace_size(count, index) - SPARE_WORKSPACE;
    return bootpkg_blobs_open(blobs, count, index, &(struct bootpkg_options){.verify = verify},
                              malloc(size), size, resolver, cause);
}

struct bootpkg_span broken(struct bootpkg_span good, size_t offset, uint32_t value)
{
    struct bootpkg_span copy = copy_of(good);
    memcpy((uint8_t *)copy.data + offset, &value, sizeof value);
    return copy;
}

void cut_everywhere(struct bootpkg_span whole, enum bootpkg_status (*open)(struct bootpkg_span))
{
    ASSERT_OK(open(whole));
    uint8_t *end = (uint8_t *)copy_of(whole).data + whole.size; /* the sanitizer guards it */
    for (size_t size = 0; size < whole.size; size++)
        if (open(span_of(memcpy(end - size, whole.data, size), size)) != BOOTPKG_TRUNCATED)
            cr_assert_fail("cut at %zu", size);
}
