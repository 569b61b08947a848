/* Compiled component manifests (.cm). Ordinals and bounds are fuchsia.component.decl's. */
#ifndef BOOTPKG_RESOLVER_COMPONENT_MANIFEST_H
#define BOOTPKG_RESOLVER_COMPONENT_MANIFEST_H

#include "base/fidl.h"
#include "base/status.h"
#include "resolver/component/stowed.h"
#include <bootpkg/manifest.h>

enum {
    COMPONENT_PROGRAM = 1,
    COMPONENT_USES = 2,
    COMPONENT_CHILDREN = 6,
    COMPONENT_CONFIG = 10
};
enum {
    USE_PROTOCOL = 2,
    USE_RUNNER = 8,
    USE_SOURCE_NAME = 2,
    USE_TARGET_PATH = 3
};
enum {
    MAX_RUNNER = 255
};

#ifdef __FRAMAC__
#define PROGRAM(it) (it)->runner, (it)->binary, (it)->args, (it)->environment
#define DECODED(it) PROGRAM(it), (it)->children, (it)->config_path
#endif

/* Check a persisted file's header, and set `*body`. Fails as bootpkg_manifest_decode() does. */
/*@ requires readable(file) && \valid(body) && reportable(error);
    assigns *body, *error; ensures readable(*body); */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_persisted_body(struct bootpkg_span file,
                                                            struct bootpkg_span *body,
                                                            struct bootpkg_error *error);

/* Find one field at the top of a manifest; its ordinal is 0 if it is absent. Fails likewise. */
/*@ requires readable(manifest) && \valid(mistake) && \valid(field) && reportable(error);
    assigns *mistake, *field, *error;
    ensures \result == BOOTPKG_OK ==>
        readable(field->payload.rest) && field->payload.mistake == mistake; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_manifest_field(struct bootpkg_span manifest,
                                                            uint64_t ordinal, const char **mistake,
                                                            struct bootpkg_fidl_field *field,
                                                            struct bootpkg_error *error);

/* Fails with INVALID_MANIFEST if there was a mistake. */
/*@ requires reportable(error); assigns *error; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_manifest_status(const char *mistake,
                                                             struct bootpkg_error *error);

/*
 * Decode `component->manifest` into the members that follow it, up to `config_path`. Fails with
 * OBSOLETE_MANIFEST or INVALID_MANIFEST.
 */
/*@ requires \valid(component) && readable(component->manifest) && reportable(error);
    requires readable(component->config_path);
    assigns DECODED(component), *error; admit ensures readable(component->config_path);
    admit exits \false; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_manifest_decode(struct bootpkg_component *component,
                                                             struct bootpkg_error *error);

/* The parts of that. */
/*@ requires \valid(component); MOVES_IN(program); assigns PROGRAM(component); */
void bootpkg_decode_program(struct bootpkg_fidl_field *program,
                            struct bootpkg_component *component);

/*@ requires \valid(runner); MOVES_IN(uses); assigns *runner; */
void bootpkg_decode_used_runner(struct bootpkg_fidl_field *uses, struct bootpkg_span *runner);

/* The path of a config schema's values; null data if they come from capabilities. */
/*@ requires is_cursor(schema.payload);
    assigns *schema.payload.mistake; ensures readable(\result); */
struct bootpkg_span bootpkg_decode_config_path(struct bootpkg_fidl_field schema);

/* Check a payload that is a vector of strings, and start to list it. Returns how many it has. */
/*@ requires \valid(strings); MOVES_IN(field); assigns *strings; */
uint32_t bootpkg_decode_strings(struct bootpkg_fidl_field *field, uint32_t max_count,
                                uint32_t max_size, struct bootpkg_strings *strings);

/* The elements of the vector that a field's payload is. The payload is left at their `rest`. */
/*@ MOVES_IN(field); ensures are_elements(\result); */
static inline struct elements elements_in(struct bootpkg_fidl_field *field, uint32_t bound)
{
    struct bootpkg_span headers =
        bootpkg_fidl_vector(&field->payload, bootpkg_fidl_header(field), FIDL_HEADER_SIZE, bound);
    return (struct elements){headers, field->payload.rest};
}

/* The table that a field's payload is. */
/*@ MOVES_IN(field); ensures in_table(field->payload, \result); */
static inline struct bootpkg_fidl_table table_in(struct bootpkg_fidl_field *field)
{
    return bootpkg_fidl_table(&field->payload, bootpkg_fidl_header(field));
}

/* The table at the top of a file. */
/*@ MOVES(body); ensures in_table(*body, \result); */
static inline struct bootpkg_fidl_table top_table(struct bootpkg_fidl *body)
{
    return bootpkg_fidl_table(body, bootpkg_fidl_take(body, FIDL_HEADER_SIZE));
}

/* The variant of the union that a field's payload is. */
/*@ MOVES_IN(field); ensures shares(\result.payload, field->payload); */
static inline struct bootpkg_fidl_field union_in(struct bootpkg_fidl_field *field)
{
    struct bootpkg_fidl_field variant =
        bootpkg_fidl_union(&field->payload, bootpkg_fidl_header(field));
    bootpkg_fidl_finish(&field->payload);
    return variant;
}

#endif
