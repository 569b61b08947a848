/* Taking files and packages out of a draft. */
#ifndef BOOTPKG_TOOL_EDIT_REMOVAL_H
#define BOOTPKG_TOOL_EDIT_REMOVAL_H

#include "tool/edit/draft.h"

/*
 * Of what the draft holds so far, remove the packages of these names, the blobs that only they
 * needed, and the files that match a pattern. A pattern passes over what the other packages need.
 * Dies if a name or a pattern has nothing to remove.
 */
void remove_from_draft(struct draft *draft, text_list patterns, text_list package_names);

#endif
