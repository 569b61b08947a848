/* Planning a verifier's work, in its workspace. */
#include "resolver/store/parts.h"

/* False if there is nothing to hash. What is wrong with a blob is reported when finishing. */
static bool take_blob(struct bootpkg_store *store, struct bootpkg_scope *scope, uint32_t *slot,
                      struct bootpkg_span *bytes)
{
    struct bootpkg_body location;
    if (bootpkg_scope_take(scope, slot, NULL) != BOOTPKG_OK || !store_awaits_verdict(store, *slot))
        return false;
    *slot = store_first_link(store, *slot);
    if (store->ops->locate(store, *slot, &location, NULL) != BOOTPKG_OK)
        return false;
    *bytes = location.bytes;
    return true;
}

static size_t digest_count(size_t blob_size)
{
    return chunk_count(blob_size) + (blob_size > SLICE_SIZE ? leaf_count(blob_size) : 0);
}

static size_t room_for_blob(size_t size)
{
    return chunk_count(size) * sizeof(struct part) +
           digest_count(size) * sizeof(struct bootpkg_hash);
}

/* With no memory to note blobs in, this counts one again whenever it is met. */
static size_t room_for_scope(struct bootpkg_store *store, struct bootpkg_scope scope)
{
    size_t room = 0;
    struct bootpkg_span bytes;
    for (uint32_t slot; scope_has_more(&scope);)
        room += take_blob(store, &scope, &slot, &bytes) ? room_for_blob(bytes.size) : 0;
    return room;
}

static size_t room_for_store(struct bootpkg_store *store)
{
    size_t room = 0;
    struct bootpkg_body location;
    for (uint32_t slot = 0; slot < store->slot_count; slot++)
        if (store_awaits_verdict(store, slot) && store_first_link(store, slot) == slot &&
            store->ops->locate(store, slot, &location, NULL) == BOOTPKG_OK)
            room += room_for_blob(location.bytes.size);
    return room;
}

/* A scope that seems to need a great deal may be naming the same blobs over and over. */
static size_t most_room(struct bootpkg_store *store, const struct bootpkg_node *scope)
{
    enum {
        A_GREAT_DEAL = 256 << 10
    };
    size_t room = scope ? room_for_scope(store, bootpkg_node_scope(node_of(scope))) : SIZE_MAX;
    return room < A_GREAT_DEAL ? room : min_size(room, room_for_store(store));
}

static size_t marks_size(const struct bootpkg_store *store)
{
    return workspace_piece(store->slot_count / 8 + 1);
}

static size_t fixed_size(const struct bootpkg_store *store)
{
    return sizeof(struct bootpkg_verifier) + marks_size(store);
}

static bool is_foreign(const struct bootpkg_resolver *resolver, const struct bootpkg_node *scope)
{
    return scope && node_of(scope)->resolver != resolver;
}

size_t bootpkg_verifier_workspace_size(const struct bootpkg_resolver *resolver,
                                       const struct bootpkg_node *scope)
{
    size_t room = is_foreign(resolver, scope) ? 0 : most_room(resolver->store, scope);
    return fixed_size(resolver->store) + room;
}

/* Parts grow up and digests grow down. False if they would meet. */
static bool add_blob(struct bootpkg_verifier *verifier, uint32_t slot, struct bootpkg_span bytes)
{
    struct part *part = verifier->parts + verifier->count;
    if (room_for_blob(bytes.size) > (size_t)((uint8_t *)verifier->digests - (uint8_t *)part))
        return false;
    verifier->digests -= digest_count(bytes.size);
    verifier->count += chunk_count(bytes.size);
    for (uint32_t chunk = 0; chunk < chunk_count(bytes.size); chunk++, part++) {
        *part = (struct part){.blob = bytes,
                              .position = verifier->end,
                              .digests = verifier->digests,
                              .slot = slot,
                              .chunk = chunk};
        verifier->end += work_of(part);
    }
    return true;
}

/* `marks` has a cleared bit for each slot. False if the workspace is too small. */
static bool plan(struct bootpkg_verifier *verifier, uint8_t *marks)
{
    struct bootpkg_span bytes;
    uint32_t slot;
    for (struct bootpkg_scope scope = verifier->scope; scope_has_more(&scope);) {
        if (!take_blob(verifier->store, &scope, &slot, &bytes) || marks[slot / 8] & 1 << slot % 8)
            continue;
        marks[slot / 8] |= (uint8_t)(1 << slot % 8);
        if (!add_blob(verifier, slot, bytes))
            return false;
    }
    return true;
}

enum bootpkg_status bootpkg_verifier_open(const struct bootpkg_resolver *resolver,
                                          const struct bootpkg_node *scope, void *workspace,
                                          size_t workspace_size, struct bootpkg_verifier **verifier,
                                          struct bootpkg_error *error)
{
    struct bootpkg_store *store = resolver->store;
    struct bootpkg_verifier *opened = workspace;
    *verifier = NULL;
    if (is_foreign(resolver, scope))
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, "the scope is not a node of this resolver");
    if (!workspace || (uintptr_t)workspace % 8 || workspace_size < fixed_size(store))
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small, or not aligned to 8");
    *opened = (struct bootpkg_verifier){
        .store = store,
        .scope = scope ? bootpkg_node_scope(node_of(scope)) : bootpkg_whole_scope(resolver),
        .parts = (struct part *)((uint8_t *)workspace + fixed_size(store)),
        .digests = (struct bootpkg_hash *)((uint8_t *)workspace + workspace_size),
    };
    if (!plan(opened, memset(opened + 1, 0, marks_size(store))))
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    *verifier = opened;
    return BOOTPKG_OK;
}

void bootpkg_verifier_watch(struct bootpkg_verifier *verifier, bootpkg_watcher *watcher,
                            void *context)
{
    verifier->watcher = watcher;
    verifier->context = context;
}
