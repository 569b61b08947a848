/* What a file holds beside its one image and that image's one BOOTFS. */
#ifndef BOOTPKG_TOOL_IMAGE_UNREAD_H
#define BOOTPKG_TOOL_IMAGE_UNREAD_H

#include "tool/formats/avb.h"
#include "tool/image/image.h"

/* The one that follows the image, if any. A footer that ends an item is that item's own. */
struct avb_footer avb_footer_of(const struct image *image);

/* The ZBIs that follow the image, or lie in other parts of its wrapper. */
found_zbis other_zbis(const struct image *image);

/*
 * A message for each of those, each later BOOTFS item, and any other bytes that are not padding or
 * a sound AVB footer's. `fate` says what becomes of a later BOOTFS.
 */
text_list describe_unread(const struct image *image, const char *fate);

/* The same for a command that reads only what boot does. */
text_list passed_over(const struct image *image);
void warn_of_passed_over(const struct image *image);

#endif
