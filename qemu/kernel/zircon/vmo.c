/* VMOs, and the resource that makes them executable. */
#include "qemu/kernel/zircon/object.h"

static bool vmo_covers(const struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return offset <= vmo_size(vmo) && size <= vmo_size(vmo) - offset;
}

static void destroy_vmo(struct object *object)
{
    struct vmo *vmo = (struct vmo *)object;
    if (vmo->bytes)
        release(vmo->bytes, vmo->stream_size);
}

struct vmo *new_vmo(uint64_t size, struct bootpkg_span contents)
{
    struct vmo *vmo = new_object(ZX_OBJ_TYPE_VMO, sizeof *vmo, destroy_vmo);
    if (!vmo || !(vmo->bytes = allocate(vmo->stream_size = size))) {
        drop_object(vmo);
        return NULL;
    }
    if (contents.size)
        memcpy(vmo->bytes, contents.data, min_size(contents.size, vmo_size(vmo)));
    return vmo;
}

zx_status_t sys_zx_vmo_create(const uint64_t *args)
{
    if (args[1])
        return ZX_ERR_INVALID_ARGS;
    if (args[0] > -(uint64_t)PAGE_BYTES)
        return ZX_ERR_OUT_OF_RANGE;
    return give_handle(new_handle(new_vmo(args[0], NO_SPAN)), args[2]);
}

/* A snapshot is a copy, made at once. */
zx_status_t sys_zx_vmo_create_child(const uint64_t *args)
{
    uint64_t kind = args[1] & ~(uint64_t)ZX_VMO_CHILD_NO_WRITE, offset = args[2];
    struct handle *handle;
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_VMO, ZX_RIGHT_READ | ZX_RIGHT_DUPLICATE, &handle));
    if (offset % PAGE_BYTES ||
        (kind != ZX_VMO_CHILD_SNAPSHOT && kind != ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE))
        return ZX_ERR_INVALID_ARGS;
    const struct vmo *parent = (const struct vmo *)handle->object;
    struct handle child =
        new_handle(new_vmo(args[3], span_after(span_of(parent->bytes, vmo_size(parent)), offset)));
    child.rights = handle->rights | ZX_RIGHT_GET_PROPERTY | ZX_RIGHT_SET_PROPERTY;
    child.rights = args[1] & ZX_VMO_CHILD_NO_WRITE
                       ? child.rights & ~ZX_RIGHT_WRITE
                       : (child.rights | ZX_RIGHT_WRITE) & ~ZX_RIGHT_EXECUTE;
    return give_handle(child, args[4]);
}

zx_status_t sys_zx_vmo_read(const uint64_t *args)
{
    struct vmo *vmo;
    FIND(vmo, args[0], ZX_OBJ_TYPE_VMO, ZX_RIGHT_READ);
    return vmo_covers(vmo, args[2], args[3]) ? copy_to_user(args[1], vmo->bytes + args[2], args[3])
                                             : ZX_ERR_OUT_OF_RANGE;
}

zx_status_t sys_zx_vmo_write(const uint64_t *args)
{
    struct vmo *vmo;
    FIND(vmo, args[0], ZX_OBJ_TYPE_VMO, ZX_RIGHT_WRITE);
    if (!vmo_covers(vmo, args[2], args[3]))
        return ZX_ERR_OUT_OF_RANGE;
    if (!user_may(args[1], args[3], 0))
        return ZX_ERR_INVALID_ARGS;
    memmove(vmo->bytes + args[2], (const void *)args[1], args[3]);
    return ZX_OK;
}

zx_status_t sys_zx_vmo_get_size(const uint64_t *args)
{
    struct vmo *vmo;
    FIND(vmo, args[0], ZX_OBJ_TYPE_VMO, 0);
    return copy_to_user(args[1], &(uint64_t){vmo_size(vmo)}, sizeof(uint64_t));
}

zx_status_t sys_zx_vmo_get_stream_size(const uint64_t *args)
{
    struct vmo *vmo;
    FIND(vmo, args[0], ZX_OBJ_TYPE_VMO, 0);
    return copy_to_user(args[1], &vmo->stream_size, sizeof vmo->stream_size);
}

/* There is one system resource, and its only range is the right to execute. */
zx_status_t sys_zx_resource_create(const uint64_t *args)
{
    struct object *parent;
    FIND(parent, args[0], ZX_OBJ_TYPE_RESOURCE, ZX_RIGHT_WRITE);
    if (args[1] != ZX_RSRC_KIND_SYSTEM || args[2] != ZX_RSRC_SYSTEM_VMEX_BASE || args[3] != 1)
        return ZX_ERR_ACCESS_DENIED;
    return give_handle(new_handle(hold_object(parent)), args[6]);
}

zx_status_t sys_zx_vmo_replace_as_executable(const uint64_t *args)
{
    struct handle *found;
    zx_status_t status = args[1] ? find_handle(args[1], ZX_OBJ_TYPE_RESOURCE, 0, &found)
                         : current->job->denies_ambient_execute ? ZX_ERR_ACCESS_DENIED
                                                                : ZX_OK;
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_VMO, 0, &found));
    struct handle handle = remove_handle(found);
    handle.rights |= ZX_RIGHT_EXECUTE;
    if (status == ZX_OK)
        return give_handle(handle, args[2]);
    drop_object(handle.object);
    return status;
}
