#include "resolver/store/loose_store.h"
#include "base/sort.h"
#include "boot/bootfs.h"

static const struct bootpkg_loose_store *self(const struct bootpkg_store *store)
{
    return (const struct bootpkg_loose_store *)store;
}

static struct bootpkg_span loose_name(const struct bootpkg_store *store, uint32_t slot)
{
    return span_of(self(store)->blobs[slot].name.digits, HASH_DIGITS);
}

static bool loose_find(const struct bootpkg_store *store, struct bootpkg_span name, uint32_t *slot)
{
    for (uint32_t low = 0, high = store->slot_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        *slot = self(store)->by_name[middle];
        int order = bootpkg_span_compare(loose_name(store, *slot), name);
        if (order == 0)
            return true;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

static enum bootpkg_status loose_locate(struct bootpkg_store *store, uint32_t slot,
                                        struct bootpkg_body *body, struct bootpkg_error *error)
{
    struct bootpkg_loose_blob *blob = &self(store)->blobs[slot];
    if (!atomic_load(&blob->data)) {
        enum bootpkg_status status = self(store)->map(self(store), blob, error);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "blob %s", blob->name.digits);
    }
    *body = (struct bootpkg_body){
        .bytes = span_of(atomic_load(&blob->data), atomic_load(&blob->size)), .vmo = blob->vmo};
    return BOOTPKG_OK;
}

static struct bootpkg_links loose_links(const struct bootpkg_store *store, uint32_t slot)
{
    (void)store;
    (void)slot;
    return (struct bootpkg_links){NULL, 0};
}

static const struct bootpkg_store_ops ops = {loose_find, loose_name, loose_locate, loose_links};

size_t bootpkg_loose_store_workspace(size_t count)
{
    count = min_size(count, BOOTFS_MAX_ENTRIES);
    return workspace_piece(sizeof(struct bootpkg_loose_store)) +
           count * sizeof(struct bootpkg_loose_blob) + workspace_piece(count * sizeof(uint32_t)) +
           workspace_piece(count);
}

enum bootpkg_status bootpkg_loose_store_create(size_t count, struct bootpkg_workspace *workspace,
                                               struct bootpkg_loose_store **store,
                                               struct bootpkg_error *error)
{
    if (count > BOOTFS_MAX_ENTRIES)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "there are over %d blobs", BOOTFS_MAX_ENTRIES);
    struct bootpkg_loose_store *created = workspace_take(workspace, sizeof *created);
    struct bootpkg_loose_blob *blobs = workspace_take(workspace, count * sizeof *blobs);
    uint32_t *by_name = workspace_take(workspace, count * sizeof *by_name);
    _Atomic uint8_t *verdicts = workspace_take(workspace, count);
    if (!created || !blobs || !by_name || !verdicts)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    for (uint32_t slot = 0; slot < count; slot++) {
        blobs[slot] = (struct bootpkg_loose_blob){0};
        by_name[slot] = slot;
        atomic_init(&verdicts[slot], UNJUDGED);
    }
    *created = (struct bootpkg_loose_store){
        .store = {.ops = &ops, .slot_count = (uint32_t)count, .verdicts = verdicts},
        .blobs = blobs,
        .by_name = by_name,
    };
    *store = created;
    return BOOTPKG_OK;
}

static int compare_blobs(const void *store, uint32_t a, uint32_t b)
{
    return bootpkg_span_compare(loose_name(store, a), loose_name(store, b));
}

enum bootpkg_status bootpkg_loose_store_sort(struct bootpkg_loose_store *store,
                                             struct bootpkg_error *error)
{
    uint32_t *by_name = store->by_name;
    bootpkg_sort(by_name, store->store.slot_count, compare_blobs, &store->store);
    for (uint32_t i = 1; i < store->store.slot_count; i++)
        if (compare_blobs(&store->store, by_name[i - 1], by_name[i]) == 0)
            return FAIL(error, BOOTPKG_INVALID_OPTIONS, "blob %s is given twice",
                        store->blobs[by_name[i]].name.digits);
    return BOOTPKG_OK;
}
