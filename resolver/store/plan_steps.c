/* How threads take a plan's work, and put their results together. */
#include "resolver/store/parts.h"

/* What a step has of one part. */
struct share {
    struct bootpkg_span bytes;
    size_t offset; /* in the chunk */
    bool is_whole;
};

struct step {
    uint64_t begin, end;
    struct part *first, *last;
};

/* `position` is before the end. */
static struct part *part_at(const struct bootpkg_plan *plan, uint64_t position)
{
    size_t low = 0, high = plan->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (plan->parts[middle].position <= position)
            low = middle;
        else
            high = middle;
    }
    return &plan->parts[low];
}

static bool take_step(struct bootpkg_plan *plan, uint64_t budget, struct step *step)
{
    step->begin = atomic_load(&plan->taken);
    do {
        uint64_t wanted = step->begin + min_size(budget, plan->end - step->begin);
        if (wanted == step->begin)
            return false;
        struct part *last = step->last = part_at(plan, wanted - 1);
        step->end =
            last->position + min_size(round_up(wanted - last->position, SLICE_SIZE), work_of(last));
    } while (!atomic_compare_exchange_weak(&plan->taken, &step->begin, step->end));
    step->first = part_at(plan, step->begin);
    return true;
}

static struct share share_of(const struct step *step, const struct part *part)
{
    struct bootpkg_span chunk = chunk_of(part->blob, part->chunk);
    size_t offset = part == step->first ? step->begin - part->position : 0;
    struct bootpkg_span bytes = span_after(span_first(chunk, step->end - part->position), offset);
    return (struct share){bytes, offset, bytes.size == chunk.size};
}

static void report(struct bootpkg_plan *plan, const struct part *part, struct share share)
{
    atomic_fetch_add(&plan->store->blobs_hashed, part->chunk == 0 && share.offset == 0);
    atomic_fetch_add(&plan->store->bytes_hashed, share.bytes.size);
    if (plan->watcher)
        plan->watcher(plan->context, share.bytes);
}

static struct bootpkg_hash *leaf_digests(const struct part *part)
{
    return part->digests + chunk_count(part->blob.size) + (size_t)part->chunk * DIGESTS_PER_NODE;
}

/* A blob that was judged meanwhile, by a reader or by another plan, is passed over. */
static void add_share(struct bootpkg_plan *plan, struct bootpkg_scheduler *scheduler,
                      const struct part *part, struct share share)
{
    size_t leaf = share.offset / NODE_SIZE;
    if (store_is_judged(plan->store, part->slot))
        return;
    if (share.is_whole)
        bootpkg_scheduler_add(scheduler, share.bytes, part->chunk,
                              (size_t)(part->digests - plan->digests) + part->chunk);
    else
        bootpkg_scheduler_add_leaves(scheduler, share.bytes,
                                     (size_t)part->chunk * DIGESTS_PER_NODE + leaf,
                                     (size_t)(leaf_digests(part) - plan->digests) + leaf);
    report(plan, part, share);
}

/* The first part, often only slices, goes last: it leaves no parent to be hashed by itself. */
OWN_FRAME static void hash_shares(struct bootpkg_plan *plan, const struct step *step)
{
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, plan->store->backends, bootpkg_keep_digest, plan->digests);
    for (const struct part *part = step->first + 1; part <= step->last; part++)
        add_share(plan, &scheduler, part, share_of(step, part));
    add_share(plan, &scheduler, step->first, share_of(step, step->first));
    bootpkg_scheduler_flush(&scheduler);
}

OWN_FRAME static struct bootpkg_hash join_leaves(const struct bootpkg_hash *digests, size_t count,
                                                 size_t chunk, uint32_t backends)
{
    const struct bootpkg_kernel *single_lane = bootpkg_kernel_for(backends, 1);
    struct bootpkg_merkle_node parent;
    bootpkg_node_begin(&parent, 1, chunk, NO_SPAN);
    for (size_t i = 0; i < count; i++)
        bootpkg_node_absorb(&parent, &digests[i], single_lane);
    bootpkg_nodes_finish(&parent, 1, backends);
    return bootpkg_node_digest(&parent);
}

/* Whoever does a chunk's last leaves joins them all, and gets true. */
static bool complete_slices(struct part *part, struct share share, uint32_t backends)
{
    uint32_t done = (uint32_t)leaf_count(share.bytes.size);
    size_t count = work_of(part) / NODE_SIZE;
    if (atomic_fetch_add(&part->leaves_done, done) + done < count)
        return false;
    part->digests[part->chunk] = join_leaves(leaf_digests(part), count, part->chunk, backends);
    return true;
}

/* Whoever does a blob's last chunk joins them all. */
static void complete_chunk(struct bootpkg_store *store, struct part *part)
{
    size_t chunks = chunk_count(part->blob.size);
    if (atomic_fetch_add(&(part - part->chunk)->chunks_done, 1) + 1 < chunks)
        return;
    struct bootpkg_hash root = bootpkg_merkle_join(part->digests, chunks, store->backends);
    bootpkg_store_judge(store, part->slot, &root);
}

uint64_t bootpkg_plan_step(struct bootpkg_plan *plan, uint64_t budget)
{
    struct step step;
    if (take_step(plan, budget, &step)) {
        hash_shares(plan, &step);
        for (struct part *part = step.first; part <= step.last; part++) {
            struct share share = share_of(&step, part);
            if (!store_is_judged(plan->store, part->slot) &&
                (share.is_whole || complete_slices(part, share, plan->store->backends)))
                complete_chunk(plan->store, part);
        }
    }
    return plan->end - atomic_load(&plan->taken);
}
