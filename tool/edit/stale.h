/* Subpackages that keep an old build of a package in use. */
#ifndef BOOTPKG_TOOL_EDIT_STALE_H
#define BOOTPKG_TOOL_EDIT_STALE_H

#include "tool/image/catalog.h"

/*
 * A parent names its subpackages by hash, so a new build in the index does not reach it. Warn of
 * each parent in `catalog` that holds another build of one of `fresh`: a package that was `dropped`
 * from that name, or one that the parent or its own meta/package calls by that name.
 */
void warn_of_stale_subpackages(const struct catalog *catalog, index_entries fresh,
                               index_entries dropped);

#endif
