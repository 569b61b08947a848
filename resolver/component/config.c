#include "resolver/component/manifest.h"

/* A schema and a values file agree on these ordinals. */
enum {
    CONFIG_ELEMENTS = 1,
    CONFIG_CHECKSUM = 2,
    CHECKSUM_SHA256 = 1
};

struct summary {
    size_t count;
    struct bootpkg_span checksum;
};

static struct summary summarise(struct bootpkg_fidl_table table)
{
    struct summary summary = {0, NO_SPAN};
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&table, &field);) {
        if (field.ordinal == CONFIG_ELEMENTS) {
            summary.count = bootpkg_fidl_vector(&field.payload, bootpkg_fidl_header(&field),
                                                FIDL_HEADER_SIZE, UINT32_MAX)
                                .size /
                            FIDL_HEADER_SIZE;
        } else if (field.ordinal == CONFIG_CHECKSUM) {
            struct bootpkg_fidl_field checksum = union_in(&field);
            if (checksum.ordinal == CHECKSUM_SHA256)
                summary.checksum = checksum.payload.rest;
        }
    }
    bootpkg_fidl_require(table.cursor, summary.checksum.size == 32, "a checksum is missing");
    bootpkg_fidl_finish(table.cursor);
    return summary;
}

static enum bootpkg_status compare(const struct bootpkg_component *component,
                                   struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl manifest = {.mistake = &mistake}, file = {.mistake = &mistake};
    TRY(bootpkg_persisted_body(component->manifest, &manifest.rest, error));
    TRY(bootpkg_persisted_body(component->config_values, &file.rest, error));
    struct bootpkg_fidl_field config =
        bootpkg_fidl_find_field(top_table(&manifest), COMPONENT_CONFIG);
    struct summary schema = summarise(table_in(&config)), values = summarise(top_table(&file));
    if (mistake)
        return FAIL(error, BOOTPKG_MALFORMED, "%s", mistake);
    if (!span_equal(schema.checksum, values.checksum))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "the checksum differs from that of the manifest's schema");
    if (schema.count != values.count)
        return FAIL(error, BOOTPKG_MALFORMED, "%zu values for %zu fields", values.count,
                    schema.count);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_config_check(const struct bootpkg_component *component,
                                         struct bootpkg_error *error)
{
    if (!component->config_path.data || compare(component, error) == BOOTPKG_OK)
        return BOOTPKG_OK;
    return BLAME(error, BOOTPKG_MALFORMED, "config values %.*s", SPAN(component->config_path));
}
