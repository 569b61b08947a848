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

zx_status_t sys_zx_vmo_create(uint64_t size, uint32_t options, user_address out)
{
    if (options)
        return ZX_ERR_INVALID_ARGS;
    if (size > -(uint64_t)PAGE_BYTES)
        return ZX_ERR_OUT_OF_RANGE;
    return give_handle(new_handle(new_vmo(size, NO_SPAN)), out);
}

/* A snapshot is a copy, made at once. */
zx_status_t sys_zx_vmo_create_child(zx_handle_t handle, uint32_t options, uint64_t offset,
                                    uint64_t size, user_address out)
{
    uint32_t kind = options & ~ZX_VMO_CHILD_NO_WRITE;
    struct handle *found;
    CHECK(find_handle(handle, ZX_OBJ_TYPE_VMO, ZX_RIGHT_READ | ZX_RIGHT_DUPLICATE, &found));
    if (offset % PAGE_BYTES)
        return ZX_ERR_INVALID_ARGS;
    if (kind != ZX_VMO_CHILD_SNAPSHOT && kind != ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE)
        return ZX_ERR_INVALID_ARGS;
    const struct vmo *parent = (const struct vmo *)found->object;
    struct bootpkg_span contents = span_after(span_of(parent->bytes, vmo_size(parent)), offset);
    struct handle child = new_handle(new_vmo(size, contents));
    child.rights = found->rights | ZX_RIGHT_GET_PROPERTY | ZX_RIGHT_SET_PROPERTY;
    if (options & ZX_VMO_CHILD_NO_WRITE)
        child.rights &= ~ZX_RIGHT_WRITE;
    else
        child.rights = (child.rights | ZX_RIGHT_WRITE) & ~ZX_RIGHT_EXECUTE;
    return give_handle(child, out);
}

zx_status_t sys_zx_vmo_read(zx_handle_t handle, user_address buffer, uint64_t offset, size_t size)
{
    struct vmo *vmo;
    FIND(vmo, handle, ZX_OBJ_TYPE_VMO, ZX_RIGHT_READ);
    if (!vmo_covers(vmo, offset, size))
        return ZX_ERR_OUT_OF_RANGE;
    return copy_to_user(buffer, vmo->bytes + offset, size);
}

zx_status_t sys_zx_vmo_write(zx_handle_t handle, user_address bytes, uint64_t offset, size_t size)
{
    struct vmo *vmo;
    FIND(vmo, handle, ZX_OBJ_TYPE_VMO, ZX_RIGHT_WRITE);
    if (!vmo_covers(vmo, offset, size))
        return ZX_ERR_OUT_OF_RANGE;
    if (!user_may_read(bytes, size))
        return ZX_ERR_INVALID_ARGS;
    memmove(vmo->bytes + offset, (const void *)bytes, size);
    return ZX_OK;
}

zx_status_t sys_zx_vmo_get_size(zx_handle_t handle, user_address out)
{
    struct vmo *vmo;
    FIND(vmo, handle, ZX_OBJ_TYPE_VMO, 0);
    return copy_to_user(out, &(uint64_t){vmo_size(vmo)}, sizeof(uint64_t));
}

zx_status_t sys_zx_vmo_get_stream_size(zx_handle_t handle, user_address out)
{
    struct vmo *vmo;
    FIND(vmo, handle, ZX_OBJ_TYPE_VMO, 0);
    return copy_to_user(out, &vmo->stream_size, sizeof vmo->stream_size);
}

/* There is one system resource, and its only range is the right to execute. */
zx_status_t sys_zx_resource_create(zx_handle_t handle, uint32_t options, uint64_t base, size_t size,
                                   user_address name, size_t name_size, user_address out)
{
    struct object *parent;
    (void)name, (void)name_size;
    FIND(parent, handle, ZX_OBJ_TYPE_RESOURCE, ZX_RIGHT_WRITE);
    if (options != ZX_RSRC_KIND_SYSTEM || base != ZX_RSRC_SYSTEM_VMEX_BASE || size != 1)
        return ZX_ERR_ACCESS_DENIED;
    return give_handle(new_handle(hold_object(parent)), out);
}

static zx_status_t check_may_execute(zx_handle_t vmex)
{
    struct handle *resource;
    if (vmex)
        return find_handle(vmex, ZX_OBJ_TYPE_RESOURCE, 0, &resource);
    return current->job->denies_ambient_execute ? ZX_ERR_ACCESS_DENIED : ZX_OK;
}

/* The handle is consumed, whether or not the caller may. */
zx_status_t sys_zx_vmo_replace_as_executable(zx_handle_t handle, zx_handle_t vmex, user_address out)
{
    struct handle *found;
    zx_status_t status = check_may_execute(vmex);
    CHECK(find_handle(handle, ZX_OBJ_TYPE_VMO, 0, &found));
    struct handle replacement = remove_handle(found);
    replacement.rights |= ZX_RIGHT_EXECUTE;
    if (status == ZX_OK)
        return give_handle(replacement, out);
    drop_object(replacement.object);
    return status;
}
