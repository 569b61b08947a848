/* Reads its config values. As on Fuchsia, the program knows its schema, and values go by position.
 */
#include "qemu/runtime/runtime.h"
#include "resolver/component/manifest.h"

static struct bootpkg_fidl_field next_value(struct bootpkg_fidl *cursor, struct bootpkg_span *specs)
{
    struct bootpkg_fidl_field value =
        bootpkg_fidl_find_field(bootpkg_fidl_table(cursor, *specs), 1);
    struct bootpkg_fidl_field single = union_in(&value);
    *specs = span_after(*specs, FIDL_HEADER_SIZE);
    return union_in(&single);
}

int main(int argc, char **argv)
{
    (void)argc, (void)argv;
    const char *mistake = NULL;
    struct bootpkg_fidl file = {span_after(config_values(), 8), &mistake};
    struct bootpkg_fidl_field values = bootpkg_fidl_find_field(top_table(&file), 1);
    struct bootpkg_span specs =
        bootpkg_fidl_vector(&values.payload, bootpkg_fidl_header(&values), FIDL_HEADER_SIZE, 2);
    struct bootpkg_fidl_field hertz = next_value(&values.payload, &specs),
                              source = next_value(&values.payload, &specs);
    struct bootpkg_span source_name = bootpkg_fidl_string_field(&source, 64);
    print("my config values say hertz = %u and source = %.*s", hertz.inline_value,
          SPAN(source_name));
    return mistake != NULL;
}
