#include "resolver/store/hashing.h"
#include "boot/bootfs.h"
#include "merkle/scheduler.h"

/* A lower tag is the slot of a whole blob. */
enum {
    FIRST_DIGEST_TAG = BOOTFS_MAX_ENTRIES
};

static void deliver(void *context, size_t tag, const struct bootpkg_hash *digest)
{
    const struct work *work = context;
    if (tag < FIRST_DIGEST_TAG)
        bootpkg_store_judge(work->store, (uint32_t)tag, digest);
    else
        work->digests[tag - FIRST_DIGEST_TAG] = *digest;
}

/*@ requires \valid(work) && is_true_store(work->store);
    assigns VERDICTS(work->store); ensures has_true_verdicts(\old(work->store)); exits \false; */
void bootpkg_store_hash(struct work *work)
{
    struct bootpkg_store *store = work->store;
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, store->backends, deliver, work);
    for (size_t i = 0; i < work->share_count; i++) {
        struct share share = work->share_at(work, i);
        if (!share.bytes.data || store_is_judged(store, share.slot))
            continue;
        size_t tag = share.kind == WHOLE_BLOB ? share.slot : FIRST_DIGEST_TAG + share.first_digest;
        if (share.kind == SOME_LEAVES)
            bootpkg_scheduler_add_leaves(&scheduler, share.bytes, share.first_leaf, tag);
        else
            bootpkg_scheduler_add(&scheduler, share.bytes, share.first_leaf / DIGESTS_PER_NODE,
                                  tag);
        atomic_fetch_add(&store->blobs_hashed, share.first_leaf == 0);
        atomic_fetch_add(&store->bytes_hashed, share.bytes.size);
        if (work->watcher)
            work->watcher(work->context, share.bytes);
    }
    bootpkg_scheduler_flush(&scheduler);
}

/* There is no memory for a larger blob's digests, and it fills the lanes by itself anyway. */
static struct share share_of_slot(const struct work *work, size_t index)
{
    uint32_t slot = (uint32_t)index;
    struct bootpkg_span bytes = bootpkg_store_unjudged_bytes(work->store, slot);
    if (bytes.size > CHUNK_SIZE || bootpkg_store_first_link(work->store, slot) != slot)
        bytes = NO_SPAN;
    return (struct share){.kind = WHOLE_BLOB, .slot = slot, .bytes = bytes};
}

/*@ OPEN_STORE(store); requires has_true_verdicts(store) && reportable(error);
    assigns VERDICTS(store), *error; ensures has_true_verdicts(store); */
enum bootpkg_status bootpkg_store_check_all(struct bootpkg_store *store,
                                            struct bootpkg_error *error)
{
    bootpkg_store_hash(&(struct work){
        .store = store, .share_count = store->slot_count, .share_at = share_of_slot});
    /*@ loop invariant has_true_verdicts(store);
        loop assigns slot, VERDICTS(store), *error; loop variant slots_in(store) - slot; */
    for (uint32_t slot = 0; slot < store->slot_count; slot++)
        TRY(bootpkg_store_check(store, slot, error));
    return BOOTPKG_OK;
}
