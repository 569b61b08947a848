#include "merkle/scheduler.h"

void bootpkg_keep_digest(void *digests, size_t tag, const struct bootpkg_hash *digest)
{
    ((struct bootpkg_hash *)digests)[tag] = *digest;
}

void bootpkg_scheduler_init(struct bootpkg_scheduler *scheduler, uint32_t backends,
                            bootpkg_digest_fn *deliver, void *context)
{
    scheduler->backends = backends;
    scheduler->single_lane = bootpkg_kernel_for(backends, 1);
    scheduler->deliver = deliver;
    scheduler->context = context;
    scheduler->waiting = 0;
}

static void finish_parent(struct bootpkg_scheduler *scheduler, size_t tag)
{
    if (scheduler->parent.absorbed >= NODE_SIZE) {
        bootpkg_nodes_finish(&scheduler->parent, 1, scheduler->backends);
        struct bootpkg_hash digest = bootpkg_node_digest(&scheduler->parent);
        scheduler->deliver(scheduler->context, tag, &digest);
        return;
    }
    /* Its padding costs as much as a leaf, so it waits for a lane like one. */
    scheduler->nodes[scheduler->waiting] = scheduler->parent;
    scheduler->jobs[scheduler->waiting++] =
        (struct bootpkg_merkle_job){.tag = tag, .is_result = true};
}

/* Parents that this leaves waiting take the places of nodes that it has already read. */
static void run_waiting(struct bootpkg_scheduler *scheduler)
{
    size_t count = scheduler->waiting;
    bootpkg_nodes_finish(scheduler->nodes, count, scheduler->backends);
    scheduler->waiting = 0;
    for (size_t i = 0; i < count; i++) {
        struct bootpkg_merkle_job job = scheduler->jobs[i];
        struct bootpkg_hash digest = bootpkg_node_digest(&scheduler->nodes[i]);
        if (job.is_result) {
            scheduler->deliver(scheduler->context, job.tag, &digest);
            continue;
        }
        if (job.leaf % DIGESTS_PER_NODE == 0)
            bootpkg_node_begin(&scheduler->parent, 1, job.leaf / DIGESTS_PER_NODE, NO_SPAN);
        bootpkg_node_absorb(&scheduler->parent, &digest, scheduler->single_lane);
        if (job.is_last)
            finish_parent(scheduler, job.tag);
    }
}

/* Move one leaf from the front of `*rest` to a free lane. */
static inline void add_leaf(struct bootpkg_scheduler *scheduler, struct bootpkg_span *rest,
                            size_t leaf, size_t tag, bool is_result)
{
    while (scheduler->waiting == MAX_LANES)
        run_waiting(scheduler);
    bootpkg_node_begin(&scheduler->nodes[scheduler->waiting], 0, leaf,
                       span_first(*rest, NODE_SIZE));
    *rest = span_after(*rest, NODE_SIZE);
    scheduler->jobs[scheduler->waiting++] =
        (struct bootpkg_merkle_job){tag, leaf & (SIZE_MAX >> 2), rest->size == 0, is_result};
}

void bootpkg_scheduler_add(struct bootpkg_scheduler *scheduler, struct bootpkg_span chunk,
                           size_t index, size_t tag)
{
    bool is_whole_tree = index == 0 && chunk.size <= NODE_SIZE;
    if (chunk.size == 0) {
        struct bootpkg_hash root = bootpkg_empty_root(scheduler->backends);
        scheduler->deliver(scheduler->context, tag, &root);
    }
    for (size_t leaf = index * DIGESTS_PER_NODE; chunk.size; leaf++)
        add_leaf(scheduler, &chunk, leaf, tag, is_whole_tree);
}

void bootpkg_scheduler_add_leaves(struct bootpkg_scheduler *scheduler, struct bootpkg_span bytes,
                                  size_t leaf, size_t tag)
{
    while (bytes.size)
        add_leaf(scheduler, &bytes, leaf++, tag++, true);
}

void bootpkg_scheduler_flush(struct bootpkg_scheduler *scheduler)
{
    while (scheduler->waiting)
        run_waiting(scheduler);
}
