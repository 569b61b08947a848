/* Separate blobs that each have a VMO of their own. */
#include "boot/vmo.h"
#include "resolver/store/loose_store.h"

/*
 * Of threads that race here, the first sets the size and the first sets the mapping. Neither is
 * changed again, so all see the very bytes that are verified.
 */
static enum bootpkg_status map_blob(bootpkg_handle vmar, struct bootpkg_loose_blob *blob,
                                    struct bootpkg_error *error)
{
    uint64_t unknown = BOOTPKG_SIZE_OF_VMO, size;
    if (atomic_load(&blob->size) == BOOTPKG_SIZE_OF_VMO) {
        TRY(bootpkg_vmo_exact_size(blob->vmo, &size, error));
        atomic_compare_exchange_strong(&blob->size, &unknown, size);
    }
    struct bootpkg_span bytes;
    const uint8_t *unmapped = NULL;
    TRY(bootpkg_vmo_map_first(vmar, blob->vmo, atomic_load(&blob->size), &bytes, error));
    if (!atomic_compare_exchange_strong(&blob->data, &unmapped, bytes.data))
        bootpkg_vmo_unmap(vmar, bytes);
    return BOOTPKG_OK;
}

static void release_blobs(struct bootpkg_store *closing)
{
    const struct bootpkg_loose_store *store = (const struct bootpkg_loose_store *)closing;
    for (uint32_t slot = 0; slot < store->store.slot_count; slot++) {
        struct bootpkg_loose_blob *blob = &store->blobs[slot];
        const uint8_t *data = atomic_exchange(&blob->data, NULL);
        if (data)
            bootpkg_vmo_unmap(store->vmar, span_of(data, atomic_load(&blob->size)));
        if (closing->is_on_demand)
            zx_handle_close(blob->vmo);
        blob->vmo = 0;
    }
}

void bootpkg_loose_store_use_vmos(struct bootpkg_store *store, bootpkg_handle vmar)
{
    struct bootpkg_loose_store *self = (struct bootpkg_loose_store *)store;
    self->vmar = vmar;
    self->map = map_blob;
    store->close = release_blobs;
}

void bootpkg_loose_store_on_demand(struct bootpkg_store *store, bootpkg_handle vmar,
                                   uint64_t most_hashed)
{
    bootpkg_loose_store_use_vmos(store, vmar);
    store->is_on_demand = true;
    store->most_hashed = most_hashed;
}

enum bootpkg_status bootpkg_loose_store_add_vmo(struct bootpkg_store *store,
                                                const struct bootpkg_vmo_blob *blob, uint64_t size,
                                                struct bootpkg_error *error)
{
    return bootpkg_loose_store_insert(store, &blob->root, span_of(NULL, size), blob->vmo, error);
}
