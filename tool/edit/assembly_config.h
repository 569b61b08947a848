/* Upstream's image assembly config, and what its ZBI step makes of each key. */
#ifndef BOOTPKG_TOOL_EDIT_ASSEMBLY_CONFIG_H
#define BOOTPKG_TOOL_EDIT_ASSEMBLY_CONFIG_H

#include "tool/edit/draft.h"

/*
 * Add what the config lists, and take its compression unless the draft has one. Warns of what
 * upstream's ZBI would have and this one lacks, and names the keys that were not acted on.
 */
void draft_config(struct draft *draft, const char *path, struct bootpkg_options options);

#endif
