/* When an input's compressed BOOTFS can go into the output as it is. */
#ifndef BOOTPKG_TOOL_EDIT_UNTOUCHED_H
#define BOOTPKG_TOOL_EDIT_UNTOUCHED_H

#include "tool/edit/draft.h"

/* The zstd item that holds just these settled files, if nothing asks for a new one; or null. */
const struct bootpkg_zbi_item *untouched_bootfs(const struct draft *draft, bootfs_files files);

#endif
