/* One field of a config: its declaration in the schema, and its value. */
#ifndef BOOTPKG_RESOLVER_COMPONENT_CONFIG_FIELD_H
#define BOOTPKG_RESOLVER_COMPONENT_CONFIG_FIELD_H

#include "resolver/component/manifest.h"

/* Read a ConfigField into a cleared `*field`: its key, type and bounds. */
/*@ requires \valid(cursor) && is_cursor(*cursor) && readable(header);
    requires \valid(field) && readable(field->key);
    assigns cursor->rest, *cursor->mistake, *field;
    ensures readable(cursor->rest) && readable(field->key); */
void bootpkg_decode_config_field(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                 struct bootpkg_config_field *field);

/* Read a ConfigValueSpec, which must fit those. */
/*@ requires \valid(cursor) && is_cursor(*cursor) && readable(header) && \valid(field);
    assigns cursor->rest, *cursor->mistake, field->number, field->string, field->count,
        field->strings, field->opaque[..];
    ensures readable(cursor->rest); */
void bootpkg_decode_config_value(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                 struct bootpkg_config_field *field);

#endif
