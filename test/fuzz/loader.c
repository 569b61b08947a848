/* Messages to the loader service. Only sound files from below lib/ may come back. */
#include "test/fuzz/serving.h"

static void check_library(zx_handle_t vmo)
{
    struct bootpkg_span bytes = fake_bytes(vmo);
    REQUIRE(span_starts_with(bytes, TEXT("lib/")) || span_equal(bytes, TEXT("plain")));
    REQUIRE(!span_equal(bytes, TEXT("lib/padded.so")) && fake_rights(vmo) & ZX_RIGHT_EXECUTE);
    REQUIRE(!span_starts_with(bytes, TEXT("lib/asan/bad")));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct bootpkg_connection first[2];
    static struct bootpkg_resolver *resolver;
    if (!resolver) {
        struct bootpkg_package libs;
        struct bootpkg_node boot;
        resolver = open_fixture(BOOTFS_STORE, "libs.bootfs", BOOTPKG_VERIFY_OPEN);
        REQUIRE(bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///libs"), &libs,
                                        NULL) == BOOTPKG_OK &&
                bootpkg_lookup_boot(resolver, &boot, NULL) == BOOTPKG_OK);
        bootpkg_connect_loader(&first[0], &libs.root);
        bootpkg_connect_loader(&first[1], &boot);
    }
    serve_all(span_of(data, size), first, COUNT_OF(first), check_library);
    return 0;
}
