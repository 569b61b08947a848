/* Whether every component of an image could start. */
#ifndef BOOTPKG_TOOL_IMAGE_COMPONENTS_H
#define BOOTPKG_TOOL_IMAGE_COMPONENTS_H

#include "tool/image/findings.h"

/* Walk from the root, and then over every manifest of every package. Returns how many it met. */
size_t check_components(struct image *image, const struct catalog *catalog, const char *root_url,
                        text_list provided, struct findings *findings);

/* "#RESOURCE" for each .cm file of a package, or of /boot. */
text_list manifest_urls(struct store *store, const struct bootpkg_package *package);

#endif
