/* One field of a config: its declaration in the schema, and its value. */
#ifndef BOOTPKG_RESOLVER_COMPONENT_CONFIG_FIELD_H
#define BOOTPKG_RESOLVER_COMPONENT_CONFIG_FIELD_H

#include "resolver/component/manifest.h"

/* Read a ConfigField into a cleared `*field`: its key, type and bounds. */
/*@ requires readable(header); requires \valid(field) && readable(field->key); MOVES(cursor);
    assigns *field; ensures readable(field->key); */
void bootpkg_decode_config_field(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                 struct bootpkg_config_field *field);

/* Read a ConfigValueSpec, which must fit those. */
/*@ requires readable(header) && \valid(field); MOVES(cursor);
    assigns field->number, field->string, field->count, field->strings, field->opaque[..]; */
void bootpkg_decode_config_value(struct bootpkg_fidl *cursor, struct bootpkg_span header,
                                 struct bootpkg_config_field *field);

#endif
