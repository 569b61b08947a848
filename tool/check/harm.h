/* Which packages suffer from the blobs that are damaged or missing. */
#ifndef BOOTPKG_TOOL_CHECK_HARM_H
#define BOOTPKG_TOOL_CHECK_HARM_H

#include "tool/image/catalog.h"

/*
 * A message for each file of a package whose blob is damaged, for each package that has a hurt
 * subpackage, and for each further name that the index gives a hurt package.
 */
text_list hurt_packages(const struct catalog *catalog);

#endif
