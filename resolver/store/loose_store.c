#include "resolver/store/loose_store.h"

static const struct bootpkg_loose_store *self(const struct bootpkg_store *store)
{
    return (const struct bootpkg_loose_store *)store;
}

static struct bootpkg_span loose_name(const struct bootpkg_store *store, uint32_t slot)
{
    return span_of(self(store)->blobs[slot].name, HASH_DIGITS);
}

/* In a store that is not empty: null if `*slot` has this name, or else the branch that it lacks. */
static _Atomic uint32_t *descend(const struct bootpkg_store *store, struct bootpkg_span name,
                                 uint32_t *slot)
{
    *slot = 0;
    for (size_t bit = 0; !span_equal(loose_name(store, *slot), name); bit++) {
        unsigned side = (unsigned)hex_value(load8(name, bit / 4)) >> bit % 4 & 1;
        _Atomic uint32_t *branch = &self(store)->blobs[*slot].branches[side];
        *slot = atomic_load(branch);
        if (!*slot)
            return branch;
    }
    return NULL;
}

static bool loose_find(const struct bootpkg_store *store, struct bootpkg_span name, uint32_t *slot)
{
    return store->slot_count && !descend(store, name, slot);
}

static enum bootpkg_status loose_locate(struct bootpkg_store *store, uint32_t slot,
                                        struct bootpkg_body *body, struct bootpkg_error *error)
{
    struct bootpkg_loose_blob *blob = &self(store)->blobs[slot];
    if (store->is_on_demand && !blob->vmo)
        return store_lacks(loose_name(store, slot), error);
    if (!atomic_load(&blob->data)) {
        enum bootpkg_status status = self(store)->map(self(store)->vmar, blob, error);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "blob %.*s", SPAN(loose_name(store, slot)));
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

size_t bootpkg_loose_store_workspace(size_t capacity)
{
    capacity = min_size(capacity, BOOTFS_MAX_ENTRIES);
    return sizeof(struct bootpkg_loose_store) + capacity * sizeof(struct bootpkg_loose_blob) +
           workspace_piece(capacity);
}

enum bootpkg_status bootpkg_loose_store_open(size_t capacity, const struct bootpkg_options *options,
                                             struct bootpkg_workspace *workspace,
                                             struct bootpkg_store **store,
                                             struct bootpkg_error *error)
{
    if (capacity > BOOTFS_MAX_ENTRIES)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "there are over %d blobs", BOOTFS_MAX_ENTRIES);
    struct bootpkg_loose_store *opened = workspace_take(workspace, sizeof *opened);
    struct bootpkg_loose_blob *blobs = workspace_take(workspace, capacity * sizeof *blobs);
    void *verdicts = workspace_take(workspace, capacity);
    if (!opened || !blobs || !verdicts)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    *opened = (struct bootpkg_loose_store){
        .store = {.ops = &ops,
                  .verdicts = verdicts,
                  .policy = options->verify,
                  .backends = options->backends},
        .blobs = blobs,
    };
    *store = &opened->store;
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_loose_store_insert(struct bootpkg_store *store,
                                               const struct bootpkg_hash *root,
                                               struct bootpkg_span bytes, bootpkg_handle vmo,
                                               struct bootpkg_error *error)
{
    struct bootpkg_hash_text name = bootpkg_hash_text(root);
    uint32_t slot = store->slot_count, twin;
    _Atomic uint32_t *branch =
        slot ? descend(store, span_of(name.digits, HASH_DIGITS), &twin) : NULL;
    if (slot && !branch)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, "blob %s is given twice", name.digits);

    struct bootpkg_loose_blob *blob = &self(store)->blobs[slot];
    *blob = (struct bootpkg_loose_blob){.data = bytes.data, .size = bytes.size, .vmo = vmo};
    memcpy(blob->name, name.digits, HASH_DIGITS);
    atomic_init(&store->verdicts[slot], UNJUDGED);
    /* Other threads may be searching. They find the blob only from here on. */
    atomic_store(&store->slot_count, slot + 1);
    if (branch)
        atomic_store(branch, slot);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_loose_store_add(struct bootpkg_store *store,
                                            const struct bootpkg_blob *blob,
                                            struct bootpkg_error *error)
{
    return bootpkg_loose_store_insert(store, &blob->root, blob->bytes.data ? blob->bytes : TEXT(""),
                                      0, error);
}
