/* Messages to directories and to both resolvers. */
#include "test/fuzz/serving.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct serving serving;
    start_serving(&serving, span_of(data, size), "served.bootfs");
    struct bootpkg_node app = root_of(&serving, "fuchsia-boot:///app"),
                        boot = root_of(&serving, "fuchsia-boot:///absent");
    bootpkg_connect_directory(&serving.connections[0], &app);
    bootpkg_connect_directory(&serving.connections[1], &boot);
    bootpkg_connect_component_resolver(&serving.connections[2], serving.resolver);
    bootpkg_connect_package_resolver(&serving.connections[3], serving.resolver);
    serving.count = 4;
    serve_all(&serving, span_of(data, size));
    return 0;
}
