/* Whether every component of an image could start. */
#ifndef BOOTPKG_TOOL_CHECK_COMPONENTS_H
#define BOOTPKG_TOOL_CHECK_COMPONENTS_H

#include "tool/check/boot_items.h"

/*
 * Walk from where the options start, and then over every manifest of every package. `root_url` may
 * be null, or take the place of their root. Returns how many components it met.
 */
size_t check_components(struct image *image, const struct catalog *catalog,
                        const struct boot_options *options, const char *root_url,
                        text_list provided, struct findings *findings);

/* "#RESOURCE" for each .cm file of a package, or of /boot. */
text_list manifest_urls(struct store *store, const struct bootpkg_package *package);

#endif
