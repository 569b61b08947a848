/* The same text as meta/package, as a subpackage list, and as meta/contents. */
#include "resolver/package/package.h"
#include "resolver/store/loose_store.h"
#include "test/fuzz/fuzz.h"

/* A meta.far with this one file. */
static struct bootpkg_span with_contents(struct bootpkg_span text)
{
    uint64_t words[] = {load64(FAR_MAGIC, 0),
                        48,
                        load64(TEXT("DIR-----"), 0),
                        64,
                        32,
                        load64(TEXT("DIRNAMES"), 0),
                        96,
                        16,
                        13ull << 32,
                        PAGE_BYTES,
                        text.size,
                        0,
                        load64(TEXT("meta/con"), 0),
                        load64(TEXT("tents\0\0\0"), 0)};
    size_t size = PAGE_BYTES + round_up(text.size, PAGE_BYTES);
    uint8_t *far = memcpy(calloc(size, 1), words, sizeof words);
    memcpy(far + PAGE_BYTES, text.data, text.size);
    return span_of(far, size);
}

static void load_as_contents(struct bootpkg_span text)
{
    static uint64_t workspace[4096];
    struct bootpkg_resolver *resolver;
    struct bootpkg_loose_store *store;
    struct bootpkg_package package = {0};
    struct bootpkg_error error;
    struct bootpkg_span far = with_contents(text);
    REQUIRE(bootpkg_resolver_create(&(struct bootpkg_options){.verify = BOOTPKG_VERIFY_NONE},
                                    workspace, sizeof workspace, &resolver, NULL) == BOOTPKG_OK);
    REQUIRE(bootpkg_loose_store_create(1, &resolver->workspace, &store, NULL) == BOOTPKG_OK);
    store->blobs[0] =
        (struct bootpkg_loose_blob){bootpkg_hash_text(&package.hash), 0, far.data, far.size};
    bootpkg_resolver_attach(resolver, &store->store);
    if (succeeded(bootpkg_package_load(resolver, &package.hash, &package, &error), &error))
        walk(&package.root, 0);
    free((void *)far.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_subpackages list;
    struct bootpkg_error error;
    if (succeeded(bootpkg_package_name(span_of(data, size), &list.name, &error), &error))
        REQUIRE(list.name.size);
    bootpkg_subpackages_read(span_of(data, size), &list);
    while (bootpkg_subpackages_next(&list))
        REQUIRE(list.name.size);
    succeeded(bootpkg_subpackages_finish(&list, &error), &error);
    load_as_contents(span_of(data, size));
    return 0;
}
