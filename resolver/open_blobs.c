/* Opening a resolver over separate blobs, in plain memory in particular. */
#include "resolver/open.h"

size_t bootpkg_blobs_workspace_size(size_t blob_count, struct bootpkg_span index)
{
    return sizeof(struct bootpkg_resolver) + bootpkg_loose_store_workspace(blob_count) +
           packages_workspace(blob_count) + index_workspace(index);
}

static enum index_form form_of(struct bootpkg_span index)
{
    struct bootpkg_json json = {.rest = index};
    bootpkg_json_enter(&json);
    return json.failed ? INDEX_LINES : INDEX_JSON;
}

enum bootpkg_status bootpkg_resolver_attach_index(struct bootpkg_resolver *resolver,
                                                  size_t capacity, struct bootpkg_span index,
                                                  struct bootpkg_error *error)
{
    TRY(bootpkg_memo_open(&resolver->memo, bootpkg_store_slot_count(resolver->store), capacity,
                          &resolver->workspace, error));
    return bootpkg_index_open(index, form_of(index), &resolver->workspace, &resolver->index, error);
}

enum bootpkg_status bootpkg_blobs_open(const struct bootpkg_blob *blobs, size_t blob_count,
                                       struct bootpkg_span index,
                                       const struct bootpkg_options *options, void *workspace,
                                       size_t workspace_size, struct bootpkg_resolver **resolver,
                                       struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_loose_store_open(blob_count, &opened->options, &opened->workspace, &opened->store,
                                 error));
    for (size_t i = 0; i < blob_count; i++)
        TRY(bootpkg_loose_store_add(opened->store, &blobs[i], error));
    TRY(bootpkg_resolver_attach_index(opened, blob_count, index, error));
    return bootpkg_resolver_finish(opened, resolver, error);
}
