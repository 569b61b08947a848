#include "manager/start/image.h"

/* Room in the workspace for packages whose lists must be sorted: a share of the BOOTFS's size. */
enum {
    SORTING_ROOM_DIVISOR = 16,
    MAX_SORTING_ROOM = 1 << 20
};

zx_handle_t snapshot(zx_handle_t vmo)
{
    uint64_t size;
    zx_handle_t child;
    if (zx_vmo_get_size(vmo, &size) != ZX_OK)
        return 0;
    uint32_t options = ZX_VMO_CHILD_SNAPSHOT | ZX_VMO_CHILD_NO_WRITE;
    if (zx_vmo_create_child(vmo, options, 0, size, &child) != ZX_OK)
        return 0;
    return child;
}

static enum bootpkg_status make_executable(zx_handle_t vmo, zx_handle_t vmex, zx_handle_t *out,
                                           struct bootpkg_error *error)
{
    if (!vmo)
        return FAIL(error, BOOTPKG_SYSTEM_ERROR, "too little memory or too few rights to copy it");
    TRY_CALL(error, zx_vmo_replace_as_executable, vmo, vmex, out);
    return BOOTPKG_OK;
}

static enum bootpkg_status map_workspace(struct image *image, struct bootpkg_error *error)
{
    size_t sorting_room = min_size(image->bootfs.size / SORTING_ROOM_DIVISOR, MAX_SORTING_ROOM);
    size_t size = bootpkg_vmo_workspace_size(image->bootfs, image->moved_count) + sorting_room;
    zx_handle_t vmo;
    zx_vaddr_t address = 0;
    TRY_CALL(error, zx_vmo_create, size, 0, &vmo);
    zx_status_t status =
        zx_vmar_map(image->vmar, ZX_VM_PERM_READ | ZX_VM_PERM_WRITE, 0, vmo, 0, size, &address);
    zx_handle_close(vmo);
    image->workspace = span_of((void *)address, size);
    return from_zircon(status, "zx_vmar_map", error);
}

enum bootpkg_status open_image(const struct inheritance *inheritance, borrow_fn *borrow,
                               struct bootpkg_options options, struct image *image,
                               struct bootpkg_error *error)
{
    const struct userboot *given = &inheritance->given;
    *image = (struct image){.vmar = given->vmar, .moved_count = given->moved_count};
    TRY(make_executable(borrow(given->bootfs), inheritance->vmex, &image->vmo, error));
    for (size_t i = 0; i < given->moved_count; i++) {
        image->moved[i].offset = given->moved[i].offset;
        TRY(make_executable(borrow(given->moved[i].vmo), inheritance->vmex, &image->moved[i].vmo,
                            error));
    }
    TRY(bootpkg_vmo_map(image->vmar, image->vmo, &image->bootfs, error));
    TRY(map_workspace(image, error));
    options.bootfs_vmo = image->vmo;
    return bootpkg_vmo_open(image->vmar, image->bootfs, image->moved, image->moved_count, &options,
                            (void *)image->workspace.data, image->workspace.size, &image->resolver,
                            error);
}

void close_image(struct image *image)
{
    bootpkg_vmos_close(image->resolver);
    bootpkg_vmo_unmap(image->vmar, image->workspace);
    bootpkg_vmo_unmap(image->vmar, image->bootfs);
    zx_handle_close(image->vmo);
    for (size_t i = 0; i < image->moved_count; i++)
        zx_handle_close(image->moved[i].vmo);
    *image = (struct image){0};
}
