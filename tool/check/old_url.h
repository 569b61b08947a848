/* What still names a component by its unpackaged URL. */
#ifndef BOOTPKG_TOOL_CHECK_OLD_URL_H
#define BOOTPKG_TOOL_CHECK_OLD_URL_H

#include "tool/image/image.h"

/* A description of each child in a manifest, and each kernel option, that does. */
text_list users_of_old_url(struct image *image, const char *old_resource);

#endif
