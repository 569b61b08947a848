/* A manifest's `config`, which both the manifest and the file of values are made from. */
#ifndef BOOTPKG_TOOL_CML_SCHEMA_H
#define BOOTPKG_TOOL_CML_SCHEMA_H

#include "tool/formats/fidl_value.h"
#include "tool/formats/json_reader.h"
#include <bootpkg/manifest.h>

struct schema_field {
    const char *key;
    enum bootpkg_config_type type; /* of the value, or of a vector's elements */
    uint32_t max_size;             /* of a string; else 0 */
    uint32_t max_count;            /* of a vector; else 0 */
    bool parent_may_set;
};

typedef LIST(struct schema_field) schema_fields;

/* In the order of their keys. */
schema_fields read_schema(struct json_value config);
struct fidl_value schema_checksum(schema_fields fields);

#endif
