/* Making a package of an unpackaged component. */
#ifndef BOOTPKG_TOOL_EDIT_MIGRATION_H
#define BOOTPKG_TOOL_EDIT_MIGRATION_H

#include "tool/edit/draft.h"
#include "tool/formats/meta_far.h"

/* The resource of the last URL. Dies unless it is an unpackaged component's. */
const char *unpackaged_resource(struct image *image, text_list urls);

/*
 * The files of /boot that the component needs, and the `added` files and directories. `provided`
 * names the libraries that need not be there.
 */
package_files gather_component(struct image *image, const char *resource, text_list added,
                               text_list provided);

/*
 * Build the package of those files, and add it to the draft. Unless the manifest or the files give
 * an ABI revision, it gets the one that is usual in the image.
 */
void draft_migration(struct draft *draft, struct image *image, struct package_manifest *manifest,
                     package_files files, const char *resource);

#endif
