/* A manifest, and after the divider, its config values. */
#include "resolver/component/manifest.h"
#include "test/fuzz/fuzz.h"
#include "test/support/fixture.h"

static void walk_lists(struct bootpkg_span manifest)
{
    struct bootpkg_program program;
    struct bootpkg_protocols protocols;
    struct bootpkg_error error;
    succeeded(bootpkg_list_program(manifest, &program, &error), &error);
    for (struct bootpkg_program_entry entry; bootpkg_program_next(&program, &entry);) {
        REQUIRE(entry.key.data && bootpkg_utf8_valid(entry.string));
        for (struct bootpkg_span string; bootpkg_strings_next(&entry.strings, &string);)
            REQUIRE(entry.is_list && string.data && bootpkg_utf8_valid(string));
    }
    succeeded(bootpkg_list_protocols(manifest, &protocols, &error), &error);
    for (struct bootpkg_protocol protocol; bootpkg_protocols_next(&protocols, &protocol);)
        REQUIRE(protocol.name.data && bootpkg_utf8_valid(protocol.path));
}

/* Whatever is handed out keeps to the schema. */
static void walk_config(struct bootpkg_span manifest, struct bootpkg_span values)
{
    struct bootpkg_config config;
    struct bootpkg_error error;
    succeeded(bootpkg_config_open(manifest, values, &config, &error), &error);
    struct bootpkg_config_field field;
    REQUIRE(!bootpkg_config_find(&config, TEXT("name"), &field) ||
            span_equal(field.key, TEXT("name")));
    while (bootpkg_config_next(&config, &field)) {
        REQUIRE(bootpkg_config_number(&field, field.count) == 0);
        REQUIRE(field.key.data && field.type >= BOOTPKG_CONFIG_BOOL &&
                field.type <= BOOTPKG_CONFIG_STRING);
        REQUIRE(field.count <= field.max_count && field.string.size <= field.max_size);
        for (uint32_t i = 0; i < field.count; i++) {
            struct bootpkg_span string;
            if (field.type == BOOTPKG_CONFIG_STRING)
                REQUIRE(bootpkg_strings_next(&field.strings, &string) &&
                        string.size <= field.max_size);
            else
                REQUIRE(bootpkg_config_number(&field, i) <= 1 || field.type != BOOTPKG_CONFIG_BOOL);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_span values = span_of(data, size), manifest = copy_of(take_to_divider(&values));
    struct bootpkg_component component = {.manifest = manifest, .config_values = values};
    struct bootpkg_error error;
    if (succeeded(bootpkg_manifest_decode(&component, &error), &error))
        touch_component(component);
    walk_lists(component.manifest);
    walk_config(component.manifest, component.config_values);
    free((void *)component.manifest.data);
    return 0;
}
