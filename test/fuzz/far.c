/* Every file of an open FAR is found by its name. */
#include "far/far.h"
#include "test/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_far far;
    struct bootpkg_error error;
    if (!succeeded(bootpkg_far_open(span_of(data, size), &far, &error), &error))
        return 0;
    for (size_t i = 0; i < far_count(&far); i++) {
        struct bootpkg_far_file file = bootpkg_far_at(&far, i);
        REQUIRE(file.contents.data && bootpkg_far_find(&far, file.name).data == file.contents.data);
        touch(file.contents);
    }
    return 0;
}
