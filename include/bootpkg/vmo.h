/*
 * Images and blobs that live in Zircon VMOs.
 *
 * A VMO's handle needs READ and MAP to be mapped, READ and DUPLICATE to be handed out, and EXECUTE
 * to be handed out as code. If one is missing, the call fails with SYSTEM_ERROR and names it.
 *
 * A program that uses this header, <bootpkg/on_demand.h> or <bootpkg/server.h> must be linked with
 * these system calls, as Zircon declares them: zx_channel_create, zx_handle_close,
 * zx_handle_replace, zx_vmar_map, zx_vmar_unmap, zx_vmo_create, zx_vmo_create_child, zx_vmo_write.
 *
 * The others are weak references, so one build runs on old and new kernels. Without:
 *   zx_vmo_get_stream_size   sizes come from zx_vmo_get_size, and from ZX_PROP_VMO_CONTENT_SIZE by
 *                            zx_object_get_property; zx_object_set_property sets that on children.
 *                            A separate blob whose exact size is unknown is refused
 *   zx_handle_duplicate      each request for a file's VMO gets a new child
 *   zx_object_get_info       a handle is taken to have every right, so a missing one is not named
 */
#ifndef BOOTPKG_VMO_H
#define BOOTPKG_VMO_H

#include <bootpkg/base.h>
#include <bootpkg/resolver.h>

BOOTPKG_BEGIN_API

/*
 * A blob in a VMO of its own, whose stream size is the blob's exact size. On a kernel that has no
 * stream size, ZX_PROP_VMO_CONTENT_SIZE must be that size, and the handle needs GET_PROPERTY.
 */
struct bootpkg_vmo_blob {
    struct bootpkg_hash root;
    bootpkg_handle vmo;
};

/* A file whose pages userboot moved out of the bootfs VMO, to the start of another. */
struct bootpkg_moved_file {
    uint64_t offset; /* where it was in the BOOTFS */
    bootpkg_handle vmo;
};

/*
 * Map a VMO read-only, up to its stream size; or if the kernel knows none, to its last page. Both
 * handles are borrowed. Nobody may write to the VMO or move its pages while the bytes are in use.
 *
 * Fails with SYSTEM_ERROR.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_map(bootpkg_handle vmar, bootpkg_handle vmo,
                                                     struct bootpkg_span *bytes,
                                                     struct bootpkg_error *error);

void bootpkg_vmo_unmap(bootpkg_handle vmar, struct bootpkg_span bytes);

/*
 * Check a file as bootpkg_read() does, and get a handle to a read-only VMO of just that file. The
 * caller owns the handle, but others may hold the same VMO. If the file is in no VMO, it is a copy,
 * and cannot be `executable`. The handle lacks any basic right that its source lacks.
 *
 * Also fails with:
 *   ACCESS_DENIED   `executable`, and the file is not
 *   BLOB_DAMAGED    `executable`, the policy checks blobs, and its last page does not end in zeros
 *   SYSTEM_ERROR
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_get(const struct bootpkg_node *file,
                                                     bool executable, bootpkg_handle *vmo,
                                                     struct bootpkg_error *error);

/* The workspace that bootpkg_vmo_open() needs. See bootpkg_workspace_size() on spare room. */
size_t bootpkg_vmo_workspace_size(struct bootpkg_span bootfs, size_t moved_count);

/*
 * As bootpkg_open(), for a mapping of `options->bootfs_vmo` from which files may have been moved.
 * Every entry whose bytes were at a moved offset is read, checked and served from that file's VMO,
 * which is mapped into `vmar` now. If an offset is repeated, the first counts. The array is copied;
 * the handles are borrowed.
 *
 * This resolver also keeps up to 64 child VMOs, so that all who ask for a file share one. Prefer it
 * to bootpkg_open() for a server, even if nothing was moved. End it with bootpkg_vmos_close().
 *
 * Also fails with:
 *   INVALID_OPTIONS   no entry's bytes start at a moved offset
 *   TRUNCATED         a moved file's VMO is smaller than its entry
 *   SYSTEM_ERROR
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_vmo_open(bootpkg_handle vmar, struct bootpkg_span bootfs,
                 const struct bootpkg_moved_file *moved, size_t moved_count,
                 const struct bootpkg_options *options, void *workspace, size_t workspace_size,
                 struct bootpkg_resolver **resolver, struct bootpkg_error *error);

/* The workspace that bootpkg_vmos_open() needs. See bootpkg_workspace_size() on spare room. */
size_t bootpkg_vmos_workspace_size(size_t blob_count, struct bootpkg_span index);

/*
 * As bootpkg_blobs_open(), over blobs in VMOs. Each is mapped into `vmar` when it is first used.
 * The handles are borrowed.
 *
 * Also fails with SYSTEM_ERROR.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_vmos_open(bootpkg_handle vmar, const struct bootpkg_vmo_blob *blobs, size_t blob_count,
                  struct bootpkg_span index, const struct bootpkg_options *options, void *workspace,
                  size_t workspace_size, struct bootpkg_resolver **resolver,
                  struct bootpkg_error *error);

/*
 * Give up the mappings and handles that a resolver over VMOs has made or been supplied with. This
 * ends it and all its results, but for the VMOs that it handed out.
 */
void bootpkg_vmos_close(struct bootpkg_resolver *resolver);

BOOTPKG_END_API

#endif
