/* Laying out a plan's work, in its memory. */
#include "resolver/store/parts.h"
#include "resolver/store/workspace.h"

/* A blob of one slice is never shared, so it leaves no digest waiting. */
static size_t digest_count(size_t blob_size)
{
    return blob_size > SLICE_SIZE ? chunk_count(blob_size) + leaf_count(blob_size) : 0;
}

static size_t room_for_blob(size_t size)
{
    return chunk_count(size) * sizeof(struct part) +
           digest_count(size) * sizeof(struct bootpkg_hash);
}

static size_t empty_size(uint32_t slot_count)
{
    return workspace_piece(sizeof(struct bootpkg_plan) + slot_count / 8 + 1);
}

size_t bootpkg_plan_size(const struct bootpkg_store *store)
{
    return empty_size(store->slot_count);
}

size_t bootpkg_plan_room_for(struct bootpkg_store *store, uint32_t slot)
{
    struct bootpkg_span bytes = bootpkg_store_unjudged_bytes(store, slot);
    return bytes.data ? room_for_blob(bytes.size) : 0;
}

size_t bootpkg_plan_room_for_all(struct bootpkg_store *store)
{
    size_t room = 0;
    for (uint32_t slot = 0; slot < store->slot_count; slot++)
        if (bootpkg_store_first_link(store, slot) == slot)
            room += bootpkg_plan_room_for(store, slot);
    return room;
}

struct bootpkg_plan *bootpkg_plan_open(struct bootpkg_store *store, void *memory, size_t size)
{
    uint32_t slot_count = store->slot_count;
    if (size < empty_size(slot_count))
        return NULL;
    struct bootpkg_plan *plan = memset(memory, 0, empty_size(slot_count));
    plan->store = store;
    plan->slot_count = slot_count;
    plan->parts = (struct part *)((uint8_t *)memory + empty_size(slot_count));
    plan->digests = (struct bootpkg_hash *)((uint8_t *)memory + size);
    return plan;
}

/* Parts grow up and digests grow down. False if they would meet. */
static bool add_parts(struct bootpkg_plan *plan, uint32_t slot, struct bootpkg_span bytes)
{
    struct part *part = plan->parts + plan->count;
    if (room_for_blob(bytes.size) > (size_t)((uint8_t *)plan->digests - (uint8_t *)part))
        return false;
    plan->digests -= digest_count(bytes.size);
    plan->count += chunk_count(bytes.size);
    for (uint32_t chunk = 0; chunk < chunk_count(bytes.size); chunk++, part++) {
        *part = (struct part){.blob = bytes,
                              .position = plan->end,
                              .digests = plan->digests,
                              .slot = slot,
                              .chunk = chunk};
        plan->end += work_of(part);
    }
    return true;
}

bool bootpkg_plan_add(struct bootpkg_plan *plan, uint32_t slot)
{
    slot = bootpkg_store_first_link(plan->store, slot);
    uint8_t bit = (uint8_t)(1 << slot % 8);
    if (slot >= plan->slot_count || plan->is_planned[slot / 8] & bit)
        return true;
    plan->is_planned[slot / 8] |= bit;
    struct bootpkg_span bytes = bootpkg_store_unjudged_bytes(plan->store, slot);
    return !bytes.data || add_parts(plan, slot, bytes);
}

void bootpkg_plan_watch(struct bootpkg_plan *plan, bootpkg_watcher *watcher, void *context)
{
    plan->watcher = watcher;
    plan->context = context;
}
