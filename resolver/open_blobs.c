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

enum bootpkg_status bootpkg_resolver_attach_blobs(struct bootpkg_resolver *resolver,
                                                  struct bootpkg_loose_store *store,
                                                  struct bootpkg_span index,
                                                  struct bootpkg_error *error)
{
    TRY(bootpkg_loose_store_sort(store, error));
    TRY(bootpkg_resolver_attach(resolver, &store->store, error));
    return bootpkg_index_open(index, form_of(index), &resolver->workspace, &resolver->index, error);
}

enum bootpkg_status bootpkg_blobs_open(const struct bootpkg_blob *blobs, size_t blob_count,
                                       struct bootpkg_span index,
                                       const struct bootpkg_options *options, void *workspace,
                                       size_t workspace_size, struct bootpkg_resolver **resolver,
                                       struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    struct bootpkg_loose_store *store;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_loose_store_create(blob_count, &opened->workspace, &store, error));
    for (size_t i = 0; i < blob_count; i++) {
        struct bootpkg_span bytes = blobs[i].bytes.data ? blobs[i].bytes : TEXT("");
        store->blobs[i].name = bootpkg_hash_text(&blobs[i].root);
        atomic_init(&store->blobs[i].data, bytes.data);
        atomic_init(&store->blobs[i].size, bytes.size);
    }
    TRY(bootpkg_resolver_attach_blobs(opened, store, index, error));
    return bootpkg_resolver_finish(opened, resolver, error);
}
