/* Messages to directories and to both resolvers. */
#include "test/fuzz/serving.h"

static void check_handle(zx_handle_t handle)
{
    touch(fake_bytes(handle));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct bootpkg_connection first[4];
    static struct bootpkg_resolver *resolver;
    if (!resolver) {
        struct bootpkg_package app;
        struct bootpkg_node boot;
        resolver = open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
        REQUIRE(bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///app"), &app, NULL) ==
                    BOOTPKG_OK &&
                bootpkg_lookup_boot(resolver, &boot, NULL) == BOOTPKG_OK);
        bootpkg_connect_directory(&first[0], &app.root);
        bootpkg_connect_directory(&first[1], &boot);
        bootpkg_connect_component_resolver(&first[2], resolver);
        bootpkg_connect_package_resolver(&first[3], resolver);
    }
    serve_all(span_of(data, size), first, COUNT_OF(first), check_handle);
    return 0;
}
