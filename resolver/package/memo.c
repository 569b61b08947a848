#include "resolver/package/memo.h"
#include "base/lines.h"
#include "base/sort.h"

/* A line order as it lies in the workspace. */
struct stored_order {
    uint32_t earlier_order; /* of the same group */
    uint32_t slot_in_group : 4;
    uint32_t count : 28;
    uint32_t offsets[];
};

/*@ requires is_workspace(workspace) && \valid(memo) && is_taken(memo, 1, workspace) &&
        \separated(memo, workspace);
    requires slot_count <= capacity <= UINT32_MAX && reportable(error);
    assigns FREE(uint32_t, workspace), workspace->used, *memo, *error;
    ensures \result == BOOTPKG_OK ==>
        is_workspace(workspace) && memo->groups == \old(next_free(workspace)) &&
        is_taken(memo->groups, (capacity + 15) / 16, workspace); */
enum bootpkg_status bootpkg_memo_open(struct bootpkg_memo *memo, uint32_t slot_count,
                                      size_t capacity, struct bootpkg_workspace *workspace,
                                      struct bootpkg_error *error)
{
    *memo = (struct bootpkg_memo){.groups = workspace_take(workspace, memo_workspace(capacity)),
                                  .workspace = workspace,
                                  .capacity = (uint32_t)capacity};
    if (!memo->groups)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    memset(memo->groups, 0, group_count(slot_count) * sizeof *memo->groups);
    return BOOTPKG_OK;
}

/*@ requires has_group(memo, slot);
    assigns \nothing; ensures \result == memo->groups + slot / 16; */
static struct memo_group *group_of(const struct bootpkg_memo *memo, uint32_t slot)
{
    return &memo->groups[slot / SLOTS_PER_GROUP];
}

void bootpkg_memo_add_slot(struct bootpkg_memo *memo, uint32_t slot)
{
    if (slot % SLOTS_PER_GROUP == 0)
        memset(group_of(memo, slot), 0, sizeof(struct memo_group));
}

/*@ assigns \nothing; */
static uint32_t bit_of(uint32_t slot, enum memo_mark mark)
{
    return (uint32_t)mark << slot % SLOTS_PER_GROUP * MARK_BITS;
}

/*@ requires has_group(memo, slot); assigns \nothing; */
bool bootpkg_memo_has(const struct bootpkg_memo *memo, uint32_t slot, enum memo_mark mark)
{
    return atomic_load(&group_of(memo, slot)->marks) & bit_of(slot, mark);
}

/*@ requires has_group(memo, slot); assigns memo->groups[slot / 16].marks; */
bool bootpkg_memo_mark(struct bootpkg_memo *memo, uint32_t slot, enum memo_mark mark)
{
    uint32_t bit = bit_of(slot, mark);
    return !(atomic_fetch_or(&group_of(memo, slot)->marks, bit) & bit);
}

/*@ requires has_group(memo, slot);
    assigns \nothing; ensures is_order(\result, memo); exits \false; */
struct line_order bootpkg_memo_order(const struct bootpkg_memo *memo, uint32_t slot)
{
    uint32_t place = atomic_load(&group_of(memo, slot)->latest_order);
    while (place) {
        const struct stored_order *order = (const void *)(memo->workspace->bytes + place);
        if (order->slot_in_group == slot % SLOTS_PER_GROUP)
            return (struct line_order){order->offsets, order->count};
        place = order->earlier_order;
    }
    return (struct line_order){0};
}

static int compare_lines(const void *context, uint32_t a, uint32_t b)
{
    const struct bootpkg_span *text = context;
    return bootpkg_span_compare(bootpkg_line_at(*text, a).key, bootpkg_line_at(*text, b).key);
}

static struct line_order add_order(struct bootpkg_memo *memo, uint32_t slot,
                                   struct bootpkg_span text, uint32_t count)
{
    struct memo_group *group = group_of(memo, slot);
    struct stored_order *order =
        workspace_take_exactly(memo->workspace, sizeof *order + count * sizeof *order->offsets);
    if (!order)
        return (struct line_order){0};
    order->earlier_order = atomic_load(&group->latest_order);
    order->slot_in_group = slot % SLOTS_PER_GROUP;
    order->count = count % (1u << 28); /* lines are long, so that is all of it */
    for (uint32_t i = 0, offset = 0; i < count; i++) {
        order->offsets[i] = offset;
        offset = bootpkg_line_at(text, offset).next;
    }
    bootpkg_sort(order->offsets, count, compare_lines, &text);
    atomic_store(&group->latest_order, (uint32_t)((uint8_t *)order - memo->workspace->bytes));
    return (struct line_order){order->offsets, order->count};
}

/* Workspace cannot be given back, so of threads that race here, only one may take some. */
/*@ requires has_group(memo, slot) && readable(text);
    assigns memo->groups[slot / 16].latest_order; ensures is_order(\result, memo); exits \false; */
struct line_order bootpkg_memo_sort(struct bootpkg_memo *memo, uint32_t slot,
                                    struct bootpkg_span text, uint32_t count)
{
    lock_take(&memo->sorting);
    struct line_order order = bootpkg_memo_order(memo, slot);
    if (!order.offsets)
        order = add_order(memo, slot, text, count);
    lock_release(&memo->sorting);
    return order;
}
