/* What is remembered of each meta.far, by its slot, so that it is checked and sorted only once. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_MEMO_H
#define BOOTPKG_RESOLVER_PACKAGE_MEMO_H

#include "base/status.h"
#include "resolver/store/lock.h"
#include "resolver/store/workspace.h"

enum memo_mark {
    MARK_DECODED = 1,    /* it is a valid meta.far */
    MARK_PLAIN_LIST = 2, /* its subpackage list is valid, and laid out as upstream writes it */
};

enum {
    MARK_BITS = 2,
    SLOTS_PER_GROUP = 32 / MARK_BITS
};

/* Few blobs are meta.fars, and hardly any need sorting, so neighbouring slots share these words. */
struct memo_group {
    _Atomic uint32_t marks;
    _Atomic uint32_t latest_order; /* where it is in the workspace, or 0 */
};

/* The offsets of the lines of an unsorted meta/contents, in order of path. */
struct line_order {
    const uint32_t *offsets; /* null if there is no such order */
    uint32_t count;
};

struct bootpkg_memo {
    struct memo_group *groups;
    struct bootpkg_workspace *workspace;
    uint32_t capacity;
    struct bootpkg_lock sorting;
    _Atomic uint64_t packages_decoded;
};

/*@ predicate has_group(struct bootpkg_memo *memo, integer slot) =
        \valid(memo) && \valid(memo->groups + (0 .. slot / SLOTS_PER_GROUP)); */

/*@ requires slot_count <= UINT32_MAX;
    assigns \nothing; ensures \result == (slot_count + 15) / 16; */
static inline size_t group_count(size_t slot_count)
{
    return (slot_count + SLOTS_PER_GROUP - 1) / SLOTS_PER_GROUP;
}

/*@ requires slot_count <= UINT32_MAX;
    assigns \nothing; ensures \result == (slot_count + 15) / 16 * 8; */
static inline size_t memo_workspace(size_t slot_count)
{
    return group_count(slot_count) * sizeof(struct memo_group);
}

/* Take room for `capacity` slots, and touch only that of the first `slot_count`. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_memo_open(struct bootpkg_memo *memo,
                                                       uint32_t slot_count, size_t capacity,
                                                       struct bootpkg_workspace *workspace,
                                                       struct bootpkg_error *error);

/* Get ready for the store's next slot, before any thread can find it. */
void bootpkg_memo_add_slot(struct bootpkg_memo *memo, uint32_t slot);

bool bootpkg_memo_has(const struct bootpkg_memo *memo, uint32_t slot, enum memo_mark mark);

/* True for the first to set it. */
bool bootpkg_memo_mark(struct bootpkg_memo *memo, uint32_t slot, enum memo_mark mark);

/* None unless this meta.far's lines have been sorted. */
struct line_order bootpkg_memo_order(const struct bootpkg_memo *memo, uint32_t slot);

/* Sort the `count` lines of `text`, unless that has been done. None if there is no room. */
struct line_order bootpkg_memo_sort(struct bootpkg_memo *memo, uint32_t slot,
                                    struct bootpkg_span text, uint32_t count);

#endif
