/* Messages to the loader service. Only files from below lib/ may come back. */
#include "test/fuzz/serving.h"

static void check_library(const struct serving *serving, zx_handle_t vmo)
{
    struct bootpkg_span bytes = fake_bytes(vmo);
    REQUIRE(fake_rights(vmo) & ZX_RIGHT_EXECUTE);
    if (serving->policy != BOOTPKG_VERIFY_OPEN)
        return; /* damage may get through, or it is the other image */
    REQUIRE(span_starts_with(bytes, TEXT("lib/")) || span_equal(bytes, TEXT("plain")));
    REQUIRE(!span_equal(bytes, TEXT("lib/padded.so")));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct serving serving;
    start_serving(&serving, span_of(data, size), "libs.bootfs");
    struct bootpkg_node libs = root_of(&serving, "fuchsia-boot:///libs"),
                        boot = root_of(&serving, "fuchsia-boot:///absent");
    bootpkg_connect_loader(&serving.connections[0], &libs);
    bootpkg_connect_loader(&serving.connections[1], &boot);
    serving.count = 2;
    serving.check_vmo = check_library;
    serve_all(&serving, span_of(data, size));
    return 0;
}
