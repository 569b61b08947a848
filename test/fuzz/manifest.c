/* A manifest, and after "||||||||", its config values. */
#include "resolver/component/manifest.h"
#include "test/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *divider = memmem(data, size, "||||||||", 8);
    size_t manifest_size = divider ? (size_t)(divider - data) : size;
    struct bootpkg_component component = {.manifest = copy_of(span_of(data, manifest_size)),
                                          .config_values =
                                              span_after(span_of(data, size), manifest_size + 8)};
    struct bootpkg_error error;
    if (succeeded(bootpkg_manifest_decode(&component, &error), &error)) {
        touch_component(component);
        succeeded(bootpkg_config_check(&component, &error), &error);
    }
    free((void *)component.manifest.data);
    return 0;
}
