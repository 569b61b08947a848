#ifndef BOOTPKG_MANAGER_TREE_CONFIG_VMO_H
#define BOOTPKG_MANAGER_TREE_CONFIG_VMO_H

#include "manager/support/system.h"
#include <bootpkg/manifest.h>

/* Encode a component's config values as the code that Fuchsia generates from a schema reads them.
 */
BOOTPKG_MUST_USE enum bootpkg_status make_config_vmo(const struct bootpkg_config *config,
                                                     zx_handle_t *vmo, struct bootpkg_error *error);

#endif
