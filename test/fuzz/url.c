/* No URL that is accepted can name a path outside its package. */
#include "url/url.h"
#include "test/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t buffer[MAX_URL_SIZE];
    struct bootpkg_url url;
    struct bootpkg_span path;
    struct bootpkg_error error;
    bool is_foreign = bootpkg_url_is_foreign(span_of(data, size));
    if (succeeded(bootpkg_url_parse(span_of(data, size), &url, &error), &error) &&
        succeeded(bootpkg_url_resource(&url, buffer, &path, &error), &error))
        REQUIRE(!is_foreign && url.name.size <= 255 && path.size && path.data[0] != '/' &&
                !span_starts_with(path, TEXT("../")) && !memmem(path.data, path.size, "/../", 4));
    return 0;
}
