#include "resolver/store/store.h"
#include "merkle/scheduler.h"

enum bootpkg_status bootpkg_store_find(const struct bootpkg_store *store,
                                       struct bootpkg_span hash_text, uint32_t *slot,
                                       struct bootpkg_error *error)
{
    uint64_t lower_case[HASH_DIGITS / 8];
    for (size_t i = 0; i < COUNT_OF(lower_case); i++)
        lower_case[i] = load64(hash_text, 8 * i) | EACH_BYTE(0x20);
    struct bootpkg_span name = span_of(lower_case, HASH_DIGITS);
    if (!store->ops->find(store, name, slot))
        return FAIL(error, BOOTPKG_BLOB_MISSING, "blob %.*s is missing", SPAN(name));
    return BOOTPKG_OK;
}

bool bootpkg_store_must_hash(struct bootpkg_store *store, uint32_t slot)
{
    uint32_t original;
    return !store_is_judged(store, slot) && store->ops->original(store, slot, &original) &&
           original == slot;
}

OWN_FRAME void bootpkg_store_record(struct bootpkg_store *store, uint32_t slot,
                                    const struct bootpkg_hash *root)
{
    struct bootpkg_hash_text text = bootpkg_hash_text(root);
    store->ops->judge(store, slot, span_of(text.digits, HASH_DIGITS));
}

static enum bootpkg_status locate_to_hash(struct bootpkg_store *store, uint32_t slot,
                                          struct bootpkg_span *bytes, struct bootpkg_error *error)
{
    struct bootpkg_location location;
    TRY(store->ops->locate(store, slot, &location, error));
    atomic_fetch_add(&store->blobs_hashed, 1);
    atomic_fetch_add(&store->bytes_hashed, location.bytes.size);
    *bytes = location.bytes;
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_store_verify(struct bootpkg_store *store, uint32_t slot,
                                         struct bootpkg_error *error)
{
    uint32_t original;
    if (!store_is_judged(store, slot) && store->ops->original(store, slot, &original)) {
        struct bootpkg_span bytes;
        TRY(locate_to_hash(store, original, &bytes, error));
        struct bootpkg_hash root = bootpkg_merkle_root(bytes, store->backends);
        bootpkg_store_record(store, original, &root);
    }
    return bootpkg_store_verdict(store, slot, error);
}

enum bootpkg_status bootpkg_store_verdict(struct bootpkg_store *store, uint32_t slot,
                                          struct bootpkg_error *error)
{
    if (atomic_load(&store->verdicts[slot]) != FAILED)
        return BOOTPKG_OK;
    struct bootpkg_span name = store->ops->name(store, slot);
    return FAIL(error, BOOTPKG_BLOB_DAMAGED,
                "blob %.*s is damaged: its bytes have another Merkle root", SPAN(name));
}

static void record_chunk(void *store, size_t slot, const struct bootpkg_hash *root)
{
    bootpkg_store_record(store, (uint32_t)slot, root);
}

OWN_FRAME static enum bootpkg_status hash_small_blobs(struct bootpkg_store *store,
                                                      struct bootpkg_error *error)
{
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, store->backends, record_chunk, store);
    for (uint32_t slot = 0; slot < store->slot_count; slot++) {
        struct bootpkg_location location;
        if (!bootpkg_store_must_hash(store, slot))
            continue;
        TRY(store->ops->locate(store, slot, &location, error));
        if (chunk_count(location.bytes.size) == 1) {
            TRY(locate_to_hash(store, slot, &location.bytes, error));
            bootpkg_scheduler_add(&scheduler, location.bytes, 0, slot);
        }
    }
    bootpkg_scheduler_flush(&scheduler);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_store_verify_all(struct bootpkg_store *store,
                                             struct bootpkg_error *error)
{
    TRY(hash_small_blobs(store, error));
    for (uint32_t slot = 0; slot < store->slot_count; slot++)
        TRY(bootpkg_store_verify(store, slot, error));
    return BOOTPKG_OK;
}
