/* Opening a resolver over blobs that each have a VMO of their own. */
#include "boot/vmo.h"
#include "resolver/open.h"
#include <bootpkg/vmo.h>

/*
 * Of threads that race here, the first sets the size and the first sets the mapping. Neither is
 * changed again, so all see the very bytes that are verified.
 */
static enum bootpkg_status map_blob(const struct bootpkg_loose_store *store,
                                    struct bootpkg_loose_blob *blob, struct bootpkg_error *error)
{
    uint64_t unknown = UNKNOWN_SIZE, size;
    if (atomic_load(&blob->size) == UNKNOWN_SIZE) {
        TRY(bootpkg_vmo_exact_size(blob->vmo, &size, error));
        atomic_compare_exchange_strong(&blob->size, &unknown, size);
    }
    struct bootpkg_span bytes;
    const uint8_t *unmapped = NULL;
    TRY(bootpkg_vmo_map_first(store->vmar, blob->vmo, atomic_load(&blob->size), &bytes, error));
    if (!atomic_compare_exchange_strong(&blob->data, &unmapped, bytes.data))
        bootpkg_vmo_unmap(store->vmar, bytes);
    return BOOTPKG_OK;
}

static void unmap_blobs(struct bootpkg_store *closing)
{
    const struct bootpkg_loose_store *store = (const struct bootpkg_loose_store *)closing;
    for (uint32_t slot = 0; slot < store->store.slot_count; slot++) {
        struct bootpkg_loose_blob *blob = &store->blobs[slot];
        const uint8_t *data = atomic_exchange(&blob->data, NULL);
        if (data)
            bootpkg_vmo_unmap(store->vmar, span_of(data, atomic_load(&blob->size)));
    }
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
    struct bootpkg_loose_store *store;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_loose_store_create(blob_count, &opened->workspace, &store, error));
    store->map = map_blob;
    store->vmar = vmar;
    for (size_t i = 0; i < blob_count; i++) {
        store->blobs[i].name = bootpkg_hash_text(&blobs[i].root);
        store->blobs[i].vmo = blobs[i].vmo;
        atomic_init(&store->blobs[i].size, UNKNOWN_SIZE);
    }
    TRY(bootpkg_resolver_attach_blobs(opened, store, index, error));
    store->store.close = unmap_blobs;
    return bootpkg_resolver_finish(opened, resolver, error);
}

void bootpkg_vmos_close(struct bootpkg_resolver *resolver)
{
    if (resolver)
        bootpkg_store_close(resolver->store);
}
