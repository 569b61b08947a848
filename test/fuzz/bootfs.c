/* Opening a BOOTFS under each policy that hashes, and reading all of /boot. */
#include "boot/bootfs.h"
#include "test/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint32_t backends;
    backends = backends ? backends : bootpkg_cpu_backends();
    struct bootpkg_options options = {
        .verify = load8(span_of(data, size), 8) & 1 ? BOOTPKG_VERIFY_ALL : BOOTPKG_VERIFY_OPEN,
        .backends = backends};
    struct bootpkg_resolver *resolver;
    struct bootpkg_node boot;
    struct bootpkg_error error;
    size_t workspace_size = bootpkg_workspace_size(span_of(data, size));
    void *workspace = malloc(workspace_size);
    enum bootpkg_status status =
        bootpkg_open(span_of(data, size), &options, workspace, workspace_size, &resolver, &error);
    REQUIRE(status != BOOTPKG_NO_WORKSPACE);
    if (succeeded(status, &error) && bootpkg_lookup_boot(resolver, &boot, NULL) == BOOTPKG_OK) {
        walk(&boot, 0);
        REQUIRE(bootpkg_get_counts(resolver).bytes_hashed <= size);
    }
    free(workspace);
    return 0;
}
