/* Both forms of index. Every name that is read is found. */
#include "resolver/package/index.h"
#include "test/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_span text = span_of(data, size);
    for (enum index_form form = INDEX_LINES; form <= INDEX_JSON; form++) {
        struct bootpkg_workspace workspace = {malloc(index_workspace(text)), index_workspace(text),
                                              0};
        struct bootpkg_index_reader reader = bootpkg_index_read(text, form);
        struct bootpkg_index index;
        struct bootpkg_error error;
        struct bootpkg_hash hash;
        if (succeeded(bootpkg_index_open(text, form, &workspace, &index, &error), &error))
            for (struct bootpkg_index_entry entry; bootpkg_index_next(&reader, &entry);)
                REQUIRE(bootpkg_index_find(&index, entry.name, &hash) ||
                        !span_equal(entry.variant, TEXT("0")));
        free(workspace.bytes);
    }
    return 0;
}
