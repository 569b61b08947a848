/* The same text as meta/package, as a subpackage list, and as meta/contents. */
#include "far/far.h"
#include "far/meta.h"
#include "test/fuzz/reading.h"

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
    uint64_t workspace[4096];
    struct bootpkg_resolver *resolver;
    struct bootpkg_package package;
    struct bootpkg_error error;
    struct bootpkg_span far = with_contents(text);
    struct bootpkg_blob blob = {.bytes = far};
    if (text.size % 2) /* or else it is misnamed */
        blob.root = true_root(far);
    REQUIRE(bootpkg_blobs_open(&blob, 1, NO_SPAN,
                               &(struct bootpkg_options){.verify = BOOTPKG_VERIFY_NONE,
                                                         .backends = fuzz_backends()},
                               workspace, sizeof workspace, &resolver, NULL) == BOOTPKG_OK);
    if (succeeded(bootpkg_package_open(resolver, &blob.root, &package, &error), &error)) {
        struct reading reading = {.resolver = resolver, .package = &package};
        walk(&reading, &package.root, "", 0);
        verify_and_walk(reading, &package.root);
    }
    free((void *)far.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_subpackages list = bootpkg_subpackages_read(span_of(data, size));
    struct bootpkg_subpackage entry;
    struct bootpkg_error error;
    if (succeeded(bootpkg_package_name(span_of(data, size), &entry.name, &error), &error))
        REQUIRE(entry.name.size);
    while (bootpkg_subpackages_next(&list, &entry))
        REQUIRE(entry.name.size && entry.name.size <= 255);
    succeeded(bootpkg_subpackages_finish(&list, &error), &error);
    load_as_contents(span_of(data, size));
    return 0;
}
