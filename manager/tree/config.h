/* A component's config values, as its program gets them: all in a VMO, or one at a time. */
#ifndef BOOTPKG_MANAGER_TREE_CONFIG_H
#define BOOTPKG_MANAGER_TREE_CONFIG_H

#include "manager/support/system.h"
#include <bootpkg/manifest.h>

/* Encode them as the code that Fuchsia generates from a schema reads them. */
BOOTPKG_MUST_USE enum bootpkg_status make_config_vmo(const struct bootpkg_config *config,
                                                     zx_handle_t *vmo, struct bootpkg_error *error);

/* `name` is a key, with "[INDEX]" after it if the field is a vector. */
zx_status_t find_config_value(const struct bootpkg_config *config, struct bootpkg_span name,
                              struct bootpkg_config_field *field);

#endif
