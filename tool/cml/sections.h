/* The sections of a manifest. Each is absent in the result if it is absent in the CML. */
#ifndef BOOTPKG_TOOL_CML_SECTIONS_H
#define BOOTPKG_TOOL_CML_SECTIONS_H

#include "tool/formats/fidl_value.h"
#include "tool/formats/json_reader.h"

struct fidl_value cml_program(struct json_value program);

/* Adds the children's names to the set `names`. */
struct fidl_value cml_children(struct json_value children, struct map *names);
struct fidl_value cml_uses(struct json_value uses, const struct map *child_names);
struct fidl_value cml_schema(struct json_value config, const char *values_path);

#endif
