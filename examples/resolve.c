/*
 * Resolves a component in a ZBI. To try it on the demo:
 *
 *   cc resolve.c $(pkg-config --cflags --libs bootpkg libzstd) -o resolve
 *   ./resolve demo.zbi 'fuchsia-boot:///uart#meta/uart.cm'
 */
#include <bootpkg/bootpkg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zstd.h>

static void need(bool condition, const char *subject, const char *problem)
{
    if (!condition) {
        fprintf(stderr, "%s: %s\n", subject, problem);
        exit(1);
    }
}

static struct bootpkg_span read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    uint8_t *bytes = size >= 0 && fseek(file, 0, SEEK_SET) == 0 ? malloc(size + 1ul) : NULL;
    need(bytes && fread(bytes, 1, size, file) == (size_t)size, path, "cannot be read");
    fclose(file);
    return (struct bootpkg_span){bytes, size};
}

/* The library leaves decompressing to its caller. On Zircon, userboot has done it. */
static struct bootpkg_span unpack_bootfs(struct bootpkg_span image, const char *path)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item = {0};
    struct bootpkg_error error;
    need(bootpkg_zbi_open(image, &zbi, &error) == BOOTPKG_OK, path, error.message);
    while (item.type != BOOTPKG_ZBI_BOOTFS)
        need(bootpkg_zbi_next(&zbi, &item), path, "no BOOTFS item");
    if (!item.compressed)
        return item.payload;
    uint8_t *bytes = malloc(item.uncompressed_size);
    need(bytes, path, "out of memory");
    size_t size =
        ZSTD_decompress(bytes, item.uncompressed_size, item.payload.data, item.payload.size);
    need(!ZSTD_isError(size), path, "the BOOTFS is damaged, or compressed with other than zstd");
    return (struct bootpkg_span){bytes, size};
}

int main(int argc, char **argv)
{
    need(argc == 3, "usage", "resolve IMAGE URL");
    const char *path = argv[1], *url = argv[2];
    struct bootpkg_span bootfs = unpack_bootfs(read_file(path), path);

    struct bootpkg_options options = {.backends = bootpkg_cpu_backends()};
    struct bootpkg_resolver *resolver;
    struct bootpkg_component found;
    struct bootpkg_error error;
    size_t size = bootpkg_workspace_size(bootfs);
    void *workspace = malloc(size);
    need(workspace, path, "out of memory");
    enum bootpkg_status status = bootpkg_open(bootfs, &options, workspace, size, &resolver, &error);
    need(status == BOOTPKG_OK, path, error.message);
    status = bootpkg_resolve(resolver, NULL, bootpkg_text(url), &found, &error);
    need(status == BOOTPKG_OK, url, error.message);

    struct bootpkg_span binary = found.binary.data ? found.binary : bootpkg_text("no program");
    printf("%s runs %.*s\n", found.package.url, (int)binary.size, binary.data);
    return 0;
}
