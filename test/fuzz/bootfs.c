/* Opening a BOOTFS under each policy, and reading all of /boot. */
#include "test/fuzz/reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_options options = {.verify = policy_in(span_of(data, size)),
                                      .backends = fuzz_backends()};
    struct bootpkg_resolver *resolver;
    struct bootpkg_node boot;
    struct bootpkg_error error;
    size_t workspace_size = bootpkg_workspace_size(span_of(data, size));
    void *workspace = malloc(workspace_size);
    enum bootpkg_status status =
        bootpkg_open(span_of(data, size), &options, workspace, workspace_size, &resolver, &error);
    REQUIRE(status != BOOTPKG_NO_WORKSPACE);
    if (succeeded(status, &error) && bootpkg_lookup_boot(resolver, &boot, NULL) == BOOTPKG_OK) {
        struct reading reading = {resolver, NULL, span_of(data, size),
                                  checks_blobs(options.verify)};
        walk(&reading, &boot, "", 0);
        verify_and_walk(reading, &boot);
        REQUIRE(bootpkg_get_counts(resolver).bytes_hashed <= size);
    }
    free(workspace);
    return 0;
}
