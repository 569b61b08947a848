/* Whether an image lists its packages and their blobs as they are. */
#ifndef BOOTPKG_TOOL_CHECK_LISTING_H
#define BOOTPKG_TOOL_CHECK_LISTING_H

#include "tool/check/findings.h"

/* Each form of the index must be sound and repeat no name, and the two must agree. */
void check_indexes(struct store *store, struct findings *findings);

/* A package should have the name that the index gives it. */
void check_names(const struct catalog *catalog, struct findings *findings);

/* Every blob should be some package's. */
void check_unreferenced(const struct catalog *catalog, struct findings *findings);

#endif
