/* A resolver over the bootfs VMO and the files that userboot moved out of it. */
#ifndef BOOTPKG_MANAGER_START_IMAGE_H
#define BOOTPKG_MANAGER_START_IMAGE_H

#include "manager/start/inheritance.h"

struct image {
    struct bootpkg_resolver *resolver;
    zx_handle_t vmar, vmo;
    struct bootpkg_span bootfs, workspace;
    size_t moved_count;
    struct bootpkg_moved_file moved[MAX_MOVED_FILES];
};

/* Makes the image's own handle to one of userboot's VMOs; 0 if it cannot. */
typedef zx_handle_t borrow_fn(zx_handle_t vmo);

/* For VMOs that will be handed on, so that what their next owner writes is never served. */
zx_handle_t snapshot(zx_handle_t vmo);

/* `borrow` is duplicate() or snapshot(). */
BOOTPKG_MUST_USE enum bootpkg_status open_image(const struct inheritance *inheritance,
                                                borrow_fn *borrow, struct bootpkg_options options,
                                                struct image *image, struct bootpkg_error *error);
void close_image(struct image *image);

#endif
