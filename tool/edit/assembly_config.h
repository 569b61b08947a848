/* Upstream's image assembly config, and what its ZBI step makes of each key. */
#ifndef BOOTPKG_TOOL_EDIT_ASSEMBLY_CONFIG_H
#define BOOTPKG_TOOL_EDIT_ASSEMBLY_CONFIG_H

#include "tool/edit/draft.h"

/*
 * Add what the config lists, and return the compression that it asks for. Dies on a key that would
 * change the ZBI in a way that cannot be followed, and names in a warning those that do not bear on
 * it.
 */
struct compression draft_config(struct draft *draft, const char *path,
                                struct bootpkg_options options);

#endif
