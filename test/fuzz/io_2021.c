/* Messages in either fuchsia.io, to a sound package, a damaged one and /boot. */
#include "test/fuzz/serving.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const urls[] = {"fuchsia-boot:///app", "fuchsia-boot:///holes",
                                       "fuchsia-boot:///absent"};
    static struct serving serving;
    start_serving(&serving, span_of(data, size), "served.bootfs");
    serving.serves_io_2021 = true;
    for (; serving.count < COUNT_OF(urls); serving.count++) {
        struct bootpkg_node root = root_of(&serving, urls[serving.count]);
        bootpkg_connect_directory(&serving.connections[serving.count], &root);
    }
    serve_all(&serving, span_of(data, size));
    return 0;
}
