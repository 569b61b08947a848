#include "test/support/fixture.h"
#include <stdio.h>
#include <stdlib.h>

struct bootpkg_span read_whole_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return NO_SPAN;
    fseek(file, 0, SEEK_END);
    size_t size = (size_t)ftell(file);
    void *bytes;
    rewind(file);
    if (posix_memalign(&bytes, PAGE_BYTES, size) != 0 || fread(bytes, 1, size, file) != size)
        abort();
    fclose(file);
    return span_of(bytes, size);
}

struct bootpkg_span fixture(const char *name)
{
    char path[256];
    snprintf(path, sizeof path, "build/fixtures/%s", name);
    struct bootpkg_span bytes = read_whole_file(path);
    if (!bytes.data) {
        perror(path);
        abort();
    }
    return bytes;
}

struct bootpkg_span copy_of(struct bootpkg_span bytes)
{
    void *copy = malloc(bytes.size ? bytes.size : 1);
    return span_of(bytes.size ? memcpy(copy, bytes.data, bytes.size) : copy, bytes.size);
}

bool next_bootfs_entry(struct bootpkg_span bytes, struct bootpkg_bootfs_entry *entry)
{
    struct bootpkg_bootfs bootfs;
    return bootpkg_bootfs_open(bytes, &bootfs, NULL) == BOOTPKG_OK &&
           bootpkg_bootfs_check(&bootfs, entry->next, entry, NULL) == BOOTPKG_OK;
}

struct bootpkg_span bootfs_file(struct bootpkg_span bootfs, struct bootpkg_span name)
{
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(bootfs, &entry);)
        if (span_equal(entry.name, name))
            return entry.contents;
    return NO_SPAN;
}

enum bootpkg_status open_on(enum store store, struct bootpkg_span bootfs,
                            struct bootpkg_options options, struct bootpkg_resolver **resolver,
                            struct bootpkg_error *error)
{
    if (store == BOOTFS_STORE) {
        size_t size = bootpkg_workspace_size(bootfs);
        return bootpkg_open(bootfs, &options, malloc(size), size, resolver, error);
    }
    struct bootpkg_vmo_blob blobs[512];
    size_t count = 0;
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(bootfs, &entry);)
        if (span_skip(&entry.name, TEXT("blob/")) &&
            bootpkg_hash_parse(entry.name, &blobs[count].root))
            blobs[count++].vmo = fake_vmo(entry.contents);
    struct bootpkg_span index = bootfs_file(bootfs, TEXT("data/bootfs_packages"));
    index = index.data ? index : bootfs_file(bootfs, TEXT("pkg_map"));
    size_t size = bootpkg_vmos_workspace_size(count, index);
    return bootpkg_vmos_open(FAKE_VMAR, blobs, count, index, &options, malloc(size), size, resolver,
                             error);
}

struct bootpkg_resolver *open_fixture(enum store store, const char *name,
                                      enum bootpkg_verify verify)
{
    struct bootpkg_options options = {.verify = verify,
                                      .backends = bootpkg_cpu_backends(),
                                      .bootfs_vmo = fake_vmo(fixture(name))};
    struct bootpkg_resolver *resolver;
    struct bootpkg_span bootfs;
    struct bootpkg_error error;
    memset(options.context_key, 'k', sizeof options.context_key);
    if (bootpkg_vmo_map(FAKE_VMAR, options.bootfs_vmo, &bootfs, &error) != BOOTPKG_OK ||
        open_on(store, bootfs, options, &resolver, &error) != BOOTPKG_OK) {
        fprintf(stderr, "%s: %s\n", name, error.message);
        abort();
    }
    return resolver;
}

struct bootpkg_resolver *open_on_demand(struct bootpkg_span bootfs, struct bootpkg_options options,
                                        size_t most_blobs)
{
    struct bootpkg_span index = bootfs_file(bootfs, TEXT("data/bootfs_packages"));
    size_t size = bootpkg_vmos_workspace_size(most_blobs, index);
    struct bootpkg_resolver *resolver;
    if (bootpkg_on_demand_open(FAKE_VMAR, most_blobs, UINT64_MAX, index, &options,
                               memset(malloc(size), 0xa5, size), size, &resolver,
                               NULL) != BOOTPKG_OK)
        abort();
    return resolver;
}

bool supply_from(struct bootpkg_span bootfs, const struct bootpkg_resolver *resolver,
                 enum bootpkg_status status, const struct bootpkg_error *error)
{
    struct bootpkg_hash root;
    char path[80];
    if (!bootpkg_needed_blob(status, error, &root))
        return false;
    snprintf(path, sizeof path, "blob/%s", HASH(&root));
    struct bootpkg_span bytes = bootfs_file(bootfs, bootpkg_text(path));
    if (bootpkg_supply_blob(resolver, &root, bytes.data ? fake_vmo(bytes) : 0, BOOTPKG_SIZE_OF_VMO,
                            NULL) != BOOTPKG_OK)
        abort();
    return true;
}
