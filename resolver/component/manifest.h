/* Compiled component manifests (.cm), and their config values (.cvf). */
#ifndef BOOTPKG_RESOLVER_COMPONENT_MANIFEST_H
#define BOOTPKG_RESOLVER_COMPONENT_MANIFEST_H

#include "base/fidl.h"
#include "base/status.h"
#include <bootpkg/resolver.h>

enum {
    COMPONENT_PROGRAM = 1,
    COMPONENT_USES = 2,
    COMPONENT_CHILDREN = 6,
    COMPONENT_CONFIG = 10
};
enum {
    USE_PROTOCOL = 2,
    USE_RUNNER = 8,
    USE_SOURCE_NAME = 2
};

/* Check a persisted FIDL file's header, and set `*body`. Fails with OBSOLETE_MANIFEST or
 * INVALID_MANIFEST. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_persisted_body(struct bootpkg_span file,
                                                            struct bootpkg_span *body,
                                                            struct bootpkg_error *error);

/* Decode `component->manifest` into the members that follow it, up to `config_path`. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_manifest_decode(struct bootpkg_component *component,
                                                             struct bootpkg_error *error);

/*
 * Check, as component manager does after resolving, that the config values have the schema's
 * checksum and number of fields. Fails with MALFORMED.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_config_check(const struct bootpkg_component *component,
                                                          struct bootpkg_error *error);

/* The string that a decoded component's program has under a key; null data if there is none. */
struct bootpkg_span bootpkg_program_text(const struct bootpkg_component *component,
                                         struct bootpkg_span wanted);

/* The table that a field's payload is. */
static inline struct bootpkg_fidl_table table_in(struct bootpkg_fidl_field *field)
{
    return bootpkg_fidl_table(&field->payload, bootpkg_fidl_header(field));
}

/* The table at the top of a file. */
static inline struct bootpkg_fidl_table top_table(struct bootpkg_fidl *body)
{
    return bootpkg_fidl_table(body, bootpkg_fidl_take(body, FIDL_HEADER_SIZE));
}

/* The variant of the union that a field's payload is. */
static inline struct bootpkg_fidl_field union_in(struct bootpkg_fidl_field *field)
{
    struct bootpkg_fidl_field variant =
        bootpkg_fidl_union(&field->payload, bootpkg_fidl_header(field));
    bootpkg_fidl_finish(&field->payload);
    return variant;
}

#endif
