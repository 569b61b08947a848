/* Resolves a component in an uncompressed ZBI: resolve IMAGE URL */
#include <bootpkg/bootpkg.h>
#include <stdio.h>

static uint8_t image[16 << 20];
static uint64_t memory[8192]; /* the workspace; bootpkg_workspace_size() gives the exact need */

int main(int argc, char **argv)
{
    FILE *file = argc > 2 ? fopen(argv[argc - 2], "rb") : NULL;
    struct bootpkg_span bytes = {image, file ? fread(image, 1, sizeof image, file) : 0};
    struct bootpkg_options options = {.backends = bootpkg_cpu_backends()};
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item;
    struct bootpkg_resolver *resolver;
    struct bootpkg_component found;
    struct bootpkg_error error;

    enum bootpkg_status status = bootpkg_zbi_open(bytes, &zbi, &error);
    while (bootpkg_zbi_next(&zbi, &item) && item.type != BOOTPKG_ZBI_BOOTFS)
        continue;
    if (status == BOOTPKG_OK)
        status = bootpkg_open(item.payload, &options, memory, sizeof memory, &resolver, &error);
    if (status == BOOTPKG_OK)
        status = bootpkg_resolve(resolver, NULL, bootpkg_text(argv[argc - 1]), &found, &error);
    if (status != BOOTPKG_OK)
        return printf("%s: %s\n", bootpkg_status_name(status), error.message), 1;
    printf("%s runs %.*s\n", found.package.url, (int)found.binary.size, found.binary.data);
    return 0;
}
