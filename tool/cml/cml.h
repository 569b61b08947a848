/*
 * Compiles `program`, `children`, `use` of protocols and `config` to the bytes that Fuchsia's cmc
 * and configc write. Ordinals and bounds are fuchsia.component.decl's. Each call dies on what cmc
 * would refuse, and on the rest of CML.
 */
#ifndef BOOTPKG_TOOL_CML_CML_H
#define BOOTPKG_TOOL_CML_CML_H

#include "tool/formats/json_reader.h"

/*
 * The .cm file. It records `source`, the path of the CML, unless that is null. If it has a config,
 * it looks for the values at `values_path` in its package.
 */
struct bootpkg_span cml_compile(struct json_value manifest, const char *source,
                                const char *values_path);

/* The .cvf file for a manifest's `config`. */
struct bootpkg_span cml_compile_values(struct json_value config, struct json_value values);

#endif
