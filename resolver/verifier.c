/* A plan of the chunks to hash, which threads take in runs. */
#include "merkle/scheduler.h"
#include "resolver/package/scope.h"
#include <bootpkg/verifier.h>

/* One chunk of a blob. A blob's parts are adjacent and in order. */
struct part {
    struct bootpkg_span blob;
    uint64_t work_left; /* in bytes, for this part and all after it */
    uint32_t slot, chunk;
    _Atomic uint32_t chunks_done; /* kept in the blob's first part */
};

struct bootpkg_verifier {
    struct bootpkg_store *store;
    struct bootpkg_scope scope;
    size_t count;
    _Atomic size_t taken;
    struct part *parts;
    struct bootpkg_hash *digests; /* by part */
};

/* False if there is nothing to hash. What is wrong with a blob is reported when finishing. */
static bool take_blob(struct bootpkg_store *store, struct bootpkg_scope *scope, uint32_t *slot,
                      struct bootpkg_span *bytes)
{
    struct bootpkg_location location;
    if (bootpkg_scope_take(scope, slot, NULL) != BOOTPKG_OK || store_is_judged(store, *slot) ||
        !store->ops->original(store, *slot, slot) || store_is_judged(store, *slot) ||
        store->ops->locate(store, *slot, &location, NULL) != BOOTPKG_OK)
        return false;
    *bytes = location.bytes;
    return true;
}

/* With no memory to note blobs in, this counts one again whenever it is met. */
static size_t count_parts(struct bootpkg_store *store, struct bootpkg_scope scope)
{
    size_t count = 0;
    struct bootpkg_span bytes;
    for (uint32_t slot; scope_has_more(&scope);)
        count += take_blob(store, &scope, &slot, &bytes) ? chunk_count(bytes.size) : 0;
    return count;
}

static size_t count_all_parts(struct bootpkg_store *store)
{
    size_t count = 0;
    struct bootpkg_location location;
    for (uint32_t slot = 0; slot < store->slot_count; slot++)
        if (bootpkg_store_must_hash(store, slot) &&
            store->ops->locate(store, slot, &location, NULL) == BOOTPKG_OK)
            count += chunk_count(location.bytes.size);
    return count;
}

/* A scope that seems to have a great many parts may be naming the same blobs over and over. */
static size_t most_parts(struct bootpkg_store *store, const struct bootpkg_node *scope)
{
    enum {
        A_GREAT_MANY = 4096
    };
    size_t count = scope ? count_parts(store, bootpkg_node_scope(node_of(scope))) : SIZE_MAX;
    return count < A_GREAT_MANY ? count : min_size(count, count_all_parts(store));
}

static size_t marks_size(const struct bootpkg_store *store)
{
    return workspace_piece(store->slot_count / 8 + 1);
}

static size_t fixed_size(const struct bootpkg_store *store)
{
    return sizeof(struct bootpkg_verifier) + marks_size(store);
}

enum {
    SIZE_PER_PART = sizeof(struct part) + sizeof(struct bootpkg_hash)
};

static bool is_foreign(const struct bootpkg_resolver *resolver, const struct bootpkg_node *scope)
{
    return scope && node_of(scope)->resolver != resolver;
}

size_t bootpkg_verifier_workspace_size(const struct bootpkg_resolver *resolver,
                                       const struct bootpkg_node *scope)
{
    size_t parts = is_foreign(resolver, scope) ? 0 : most_parts(resolver->store, scope);
    return fixed_size(resolver->store) + parts * SIZE_PER_PART;
}

/* `marks` has a cleared bit for each slot. False if the parts do not fit. */
static bool plan(struct bootpkg_verifier *verifier, uint8_t *marks, size_t capacity)
{
    struct bootpkg_span bytes;
    uint32_t slot;
    for (struct bootpkg_scope scope = verifier->scope; scope_has_more(&scope);) {
        if (!take_blob(verifier->store, &scope, &slot, &bytes) || marks[slot / 8] & 1 << slot % 8)
            continue;
        marks[slot / 8] |= (uint8_t)(1 << slot % 8);
        if (chunk_count(bytes.size) > capacity - verifier->count)
            return false;
        for (uint32_t chunk = 0; chunk < chunk_count(bytes.size); chunk++)
            verifier->parts[verifier->count++] =
                (struct part){.blob = bytes, .slot = slot, .chunk = chunk};
    }
    uint64_t work = 0;
    for (size_t i = verifier->count; i-- > 0;) {
        struct part *part = &verifier->parts[i];
        size_t size = chunk_of(part->blob, part->chunk).size;
        part->work_left = work += size ? round_up(size, NODE_SIZE) : SHA_BLOCK_SIZE;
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
    size_t capacity = (workspace_size - fixed_size(store)) / SIZE_PER_PART;
    struct part *parts = (struct part *)((uint8_t *)workspace + fixed_size(store));
    *opened = (struct bootpkg_verifier){
        .store = store,
        .scope = scope ? bootpkg_node_scope(node_of(scope)) : bootpkg_whole_scope(resolver),
        .parts = parts,
        .digests = (struct bootpkg_hash *)(parts + capacity),
    };
    if (!plan(opened, memset(opened + 1, 0, marks_size(store)), capacity))
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    *verifier = opened;
    return BOOTPKG_OK;
}

static uint64_t work_left(const struct bootpkg_verifier *verifier, size_t part)
{
    return part < verifier->count ? verifier->parts[part].work_left : 0;
}

/* A blob that was judged meanwhile, by a reader or by another verifier, is passed over. */
OWN_FRAME static void hash_parts(struct bootpkg_verifier *verifier, size_t begin, size_t end)
{
    struct bootpkg_store *store = verifier->store;
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, store->backends, bootpkg_keep_digest, verifier->digests);
    for (size_t i = begin; i < end; i++) {
        const struct part *part = &verifier->parts[i];
        struct bootpkg_span chunk = chunk_of(part->blob, part->chunk);
        if (store_is_judged(store, part->slot))
            continue;
        atomic_fetch_add(&store->blobs_hashed, part->chunk == 0);
        atomic_fetch_add(&store->bytes_hashed, chunk.size);
        bootpkg_scheduler_add(&scheduler, chunk, part->chunk, i);
    }
    bootpkg_scheduler_flush(&scheduler);
}

/* Whoever does a blob's last chunk joins them all. */
static void complete_part(struct bootpkg_verifier *verifier, size_t index)
{
    size_t first = index - verifier->parts[index].chunk;
    struct part *part = &verifier->parts[first];
    size_t chunks = chunk_count(part->blob.size);
    if (atomic_fetch_add(&part->chunks_done, 1) + 1 < chunks ||
        store_is_judged(verifier->store, part->slot))
        return;
    struct bootpkg_hash root =
        bootpkg_merkle_join(&verifier->digests[first], chunks, verifier->store->backends);
    bootpkg_store_record(verifier->store, part->slot, &root);
}

uint64_t bootpkg_verifier_step(struct bootpkg_verifier *verifier, uint64_t budget)
{
    size_t begin = atomic_load(&verifier->taken), end;
    do {
        end = begin;
        while (end < verifier->count &&
               work_left(verifier, begin) - work_left(verifier, end) < budget)
            end++;
    } while (!atomic_compare_exchange_weak(&verifier->taken, &begin, end));
    hash_parts(verifier, begin, end);
    for (size_t i = begin; i < end; i++)
        complete_part(verifier, i);
    return work_left(verifier, atomic_load(&verifier->taken));
}

enum bootpkg_status bootpkg_verifier_finish(struct bootpkg_verifier *verifier,
                                            struct bootpkg_error *error)
{
    bootpkg_verifier_step(verifier, UINT64_MAX);
    for (struct bootpkg_scope scope = verifier->scope; scope_has_more(&scope);) {
        uint32_t slot;
        TRY(bootpkg_scope_take(&scope, &slot, error));
        TRY(bootpkg_store_verify(verifier->store, slot, error));
    }
    return BOOTPKG_OK;
}
