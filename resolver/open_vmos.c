/* Opening a resolver over the bootfs VMO, or over blobs that each have a VMO of their own. */
#include "resolver/open.h"

size_t bootpkg_vmo_workspace_size(struct bootpkg_span bootfs, size_t moved_count)
{
    return bootpkg_workspace_size(bootfs) +
           bootpkg_moved_files_workspace(bootpkg_count_entries(bootfs), moved_count);
}

enum bootpkg_status bootpkg_vmo_open(bootpkg_handle vmar, struct bootpkg_span bootfs,
                                     const struct bootpkg_moved_file *moved, size_t moved_count,
                                     const struct bootpkg_options *options, void *workspace,
                                     size_t workspace_size, struct bootpkg_resolver **resolver,
                                     struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_resolver_attach_bootfs(opened, bootfs, error));
    enum bootpkg_status status = bootpkg_bootfs_store_move(
        opened->store, vmar, moved, moved_count, &opened->workspace, &opened->children, error);
    if (status == BOOTPKG_OK)
        status = bootpkg_resolver_open_bootfs_index(opened, error);
    if (status == BOOTPKG_OK)
        return bootpkg_resolver_finish(opened, resolver, error);
    bootpkg_store_close(opened->store);
    return status;
}

size_t bootpkg_vmos_workspace_size(size_t blob_count, struct bootpkg_span index)
{
    return bootpkg_blobs_workspace_size(blob_count, index);
}

enum bootpkg_status bootpkg_vmos_open(bootpkg_handle vmar, const struct bootpkg_vmo_blob *blobs,
                                      size_t blob_count, struct bootpkg_span index,
                                      const struct bootpkg_options *options, void *workspace,
                                      size_t workspace_size, struct bootpkg_resolver **resolver,
                                      struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_loose_store_open(blob_count, &opened->options, &opened->workspace, &opened->store,
                                 error));
    bootpkg_loose_store_use_vmos(opened->store, vmar);
    for (size_t i = 0; i < blob_count; i++)
        TRY(bootpkg_loose_store_add_vmo(opened->store, &blobs[i], BOOTPKG_SIZE_OF_VMO, error));
    TRY(bootpkg_resolver_attach_index(opened, blob_count, index, error));
    return bootpkg_resolver_finish(opened, resolver, error);
}

void bootpkg_vmos_close(struct bootpkg_resolver *resolver)
{
    if (resolver)
        bootpkg_store_close(resolver->store);
}
