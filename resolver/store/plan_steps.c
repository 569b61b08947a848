/* How threads take a plan's work, and put their results together. */
#include "resolver/store/hashing.h"
#include "resolver/store/parts.h"

struct step {
    struct work work; /* a share of each part from the first to the last */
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
    step->work.share_count = (size_t)(step->last - step->first) + 1;
    return true;
}

static struct bootpkg_hash *leaf_digests(const struct part *part)
{
    return part->digests + chunk_count(part->blob.size);
}

static struct share share_of(const struct step *step, const struct part *part)
{
    struct bootpkg_span chunk = chunk_of(part->blob, part->chunk);
    size_t offset = part == step->first ? step->begin - part->position : 0;
    struct share share = {
        .slot = part->slot,
        .bytes = span_after(span_first(chunk, step->end - part->position), offset),
        .first_leaf = (size_t)part->chunk * DIGESTS_PER_NODE + offset / NODE_SIZE,
    };
    if (share.bytes.size == part->blob.size) {
        share.kind = WHOLE_BLOB;
    } else if (share.bytes.size == chunk.size) {
        share.kind = WHOLE_CHUNK;
        share.first_digest = (size_t)(part->digests - step->work.digests) + part->chunk;
    } else {
        share.kind = SOME_LEAVES;
        share.first_digest = (size_t)(leaf_digests(part) - step->work.digests) + share.first_leaf;
    }
    return share;
}

/* The first part, often only slices, goes last: it leaves no parent to be hashed by itself. */
static struct share share_of_step(const struct work *work, size_t index)
{
    const struct step *step = (const struct step *)work;
    return share_of(step, index + 1 < work->share_count ? step->first + index + 1 : step->first);
}

static struct bootpkg_hash join_leaves(const struct bootpkg_hash *digests, size_t count,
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
    const struct bootpkg_hash *leaves = leaf_digests(part) + (size_t)part->chunk * DIGESTS_PER_NODE;
    part->digests[part->chunk] = join_leaves(leaves, count, part->chunk, backends);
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

static void complete_step(const struct step *step)
{
    struct bootpkg_store *store = step->work.store;
    for (struct part *part = step->first; part <= step->last; part++) {
        if (store_is_judged(store, part->slot))
            continue;
        struct share share = share_of(step, part);
        if (share.kind == WHOLE_CHUNK || complete_slices(part, share, store->backends))
            complete_chunk(store, part);
    }
}

uint64_t bootpkg_plan_step(struct bootpkg_plan *plan, uint64_t budget)
{
    struct step step = {.work = {.store = plan->store,
                                 .share_at = share_of_step,
                                 .digests = plan->digests,
                                 .watcher = plan->watcher,
                                 .context = plan->context}};
    if (take_step(plan, budget, &step)) {
        bootpkg_store_hash(&step.work);
        complete_step(&step);
    }
    return plan->end - atomic_load(&plan->taken);
}
