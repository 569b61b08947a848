/*
 * What holds of an open resolver over a BOOTFS, in the words that the contracts in resolver/ use.
 * docs/security.md lists what is assumed here.
 */
#include "base/sort.h"
#include "resolver/package/node.h"
#include "resolver/store/bootfs_store.h"

static const struct bootpkg_store_ops bootfs_ops;

#define bootfs_of(store) ((struct bootpkg_bootfs_store *)(store))
#define resolver_of(package) ((package)->root.view.resolver)

/* The promise. */

/*@ logic integer actual_byte(struct bootpkg_store *store, integer slot, integer i) =
        root_byte(body_data(store, slot), body_size(store, slot), i);

    // The slot's name spells the Merkle root of its body.
    inductive is_sound(struct bootpkg_store *store, integer slot) {
        case spelled: \forall struct bootpkg_store *store, integer slot;
            (\forall integer i; 0 <= i < 32 ==>
                name_digit(store, slot, 2 * i) == digit(actual_byte(store, slot, i) / 16) &&
                name_digit(store, slot, 2 * i + 1) == digit(actual_byte(store, slot, i) % 16)) ==>
            is_sound(store, slot);
    }

    predicate has_true_verdicts(struct bootpkg_store *store) =
        \forall integer slot; 0 <= slot < slots_in(store) ==>
            (verdicts_of(store)[slot] == PASSED ==> is_sound(store, slot)) &&
            (has_failed(store, slot) ==> verdicts_of(store)[slot] == FAILED);

    predicate is_root_of(struct bootpkg_hash root, struct bootpkg_store *store, integer slot) =
        \forall integer i; 0 <= i < 32 ==> root.bytes[i] == actual_byte(store, slot, i);

    predicate is_body_of(struct bootpkg_span bytes, struct bootpkg_store *store, integer slot) =
        bytes.data == body_data(store, slot) && bytes.size == body_size(store, slot);

    predicate is_name_of(struct bootpkg_span name, struct bootpkg_store *store, integer slot) =
        has_name(store, slot) && name.size == HASH_DIGITS &&
        \forall integer i; 0 <= i < HASH_DIGITS ==> name.data[i] == name_digit(store, slot, i);

    // The same, for digits of either case.
    predicate names(struct bootpkg_span text, struct bootpkg_store *store, integer slot) =
        has_name(store, slot) &&
        \forall integer i; 0 <= i < HASH_DIGITS ==>
            name_digit(store, slot, i) == text.data[i] ||
            name_digit(store, slot, i) == (text.data[i] | 0x20);

    predicate checks(enum bootpkg_verify policy, enum bootpkg_use use) =
        policy == BOOTPKG_VERIFY_META ? use == USE_AS_META_FAR : policy != BOOTPKG_VERIFY_NONE;

    // What is known of a slot whose bytes were given out.
    predicate was_admitted(struct bootpkg_store *store, integer slot, enum bootpkg_use use) =
        verdicts_of(store)[slot] != FAILED && !has_failed(store, slot) &&
        (checks(policy_of(store), use) && has_name(store, slot) ==> is_sound(store, slot));

    // What is known of the bytes that a file gave: they are its blob, or a part of its meta.far.
    predicate came_checked(struct bootpkg_span bytes, struct bootpkg_store *store, integer kind,
                           integer slot) =
        (kind == NODE_STORED_FILE ==>
            is_body_of(bytes, store, slot) && was_admitted(store, slot, USE_AS_DATA)) &&
        (kind == NODE_META_FILE ==>
            is_within(bytes, body_data(store, slot), body_size(store, slot)) &&
            was_admitted(store, slot, USE_AS_META_FAR)); */

#define are_checked(bytes, file) \
    came_checked(bytes, store_of(\old((file).resolver)), \old((file).kind), \old((file).slot))

/* What opening leaves in the workspace. */

/*@ predicate is_bootfs_store(struct bootpkg_store *it) =
        has_entries(bootfs_of(it)) && bootfs_of(it)->moved_by_slot == \null &&
        it->ops == &bootfs_ops;

    predicate has_slots(struct bootpkg_store *it) =
        \valid(it) && it->close == \null && !it->is_on_demand &&
        \valid(it->verdicts + (0 .. it->slot_count - 1));

    predicate is_named(struct bootpkg_store *it) =
        it->slot_count == slots_in(it) && it->policy == policy_of(it) &&
        it->verdicts == verdicts_of(it);

    predicate is_store(struct bootpkg_store *it) = is_bootfs_store(it) && is_named(it);
    predicate has_verdicts(struct bootpkg_store *it) = has_slots(it) && is_named(it);

    predicate has_paths(struct bootpkg_bootfs_store *it) =
        is_table(it->files) && it->files.bootfs && it->files.range.end == it->store.slot_count;

    predicate is_unjudged(struct bootpkg_store *it) =
        \forall integer slot; 0 <= slot < it->slot_count ==> it->verdicts[slot] == UNJUDGED; */

/* With their names, these are what OPEN_STORE, OPEN_BACKING and has_boot take as given. */
#define is_new_store(it) \
    (is_bootfs_store(it) && has_slots(it) && has_paths(bootfs_of(it)) && is_unjudged(it))

/* What callers hold. */

/*@ predicate is_true_store(struct bootpkg_store *it) = is_open_store(it) && has_true_verdicts(it);

    predicate is_resolver(struct bootpkg_resolver *it) =
        is_open(it) && has_true_verdicts(store_of(it));

    predicate is_order(struct line_order it, struct bootpkg_memo *memo) =
        it.offsets == \null || orders(it.offsets, it.count) && are_together(it.offsets, memo);

    predicate fits(struct bootpkg_resolver *resolver, integer kind, integer slot, integer end,
                   uint32_t *order) =
        \let store = store_of(resolver);
        NODE_NONE < kind <= NODE_META_DIRECTORY &&
        (kind == NODE_BOOT_DIRECTORY ? end <= slots_in(store) : slot < slots_in(store)) &&
        (kind == NODE_BOOT_DIRECTORY || kind == NODE_STORED_FILE || has_name(store, slot)) &&
        (kind == NODE_CONTENT_DIRECTORY && order != \null ==>
            orders(order, end) && are_together(order, resolver)); */

/* As macros, these leave the prover a few fields to follow and not a whole struct. */
#define belongs_to(it, owner)    \
    ((it).resolver == (owner) && \
     fits(owner, (it).kind, (it).slot, (it).range.end, (it).contents_order))
#define is_node(it) (is_resolver((it).resolver) && belongs_to(it, (it).resolver))
#define stands_for(it, node)                                                           \
    (has_rows(it) && (it).kind == (node).kind && (it).range.end == (node).range.end && \
     (it).contents_order == (node).contents_order)
#define is_package(it, owner)                            \
    (\valid(it) && belongs_to((it)->root.view, owner) && \
        (it)->root.view.kind ==                          \
            ((it)->is_packaged ? NODE_CONTENT_DIRECTORY : NODE_BOOT_DIRECTORY))
#define is_component(it)                                        \
    (is_resolver(resolver_of(&(it)->package)) &&                \
     is_package(&(it)->package, resolver_of(&(it)->package)) && \
     is_output(it, resolver_of(&(it)->package)) && readable((it)->config_path))
#define is_scratch(it, component) \
    (is_output(it, resolver_of(&(component)->package)) && !are_together(it, component))
#define CHECKS(component) VERDICTS(store_of(resolver_of(&(component)->package)))
#define stays_true(resolver) has_true_verdicts(store_of(\old(resolver)))
#define is_movable(node) (is_output(node, (node)->resolver) && is_node(*(node)))
#define has_moved(node) \
    (belongs_to(*(node), \old((node)->resolver)) && keeps_a_name(*(node), \old((node)->kind)))
/* Only /boot has files with no root to be checked against. */
#define keeps_a_name(it, from) \
    ((from) == NODE_BOOT_DIRECTORY || has_name(store_of((it).resolver), (it).slot))
#define is_parent(it, resolver) \
    ((it) == \null || is_package(it, resolver) && !are_together(it, resolver))
#define holds_url(url) (\valid(url) && is_url(*(url)))
#define RESULTS(it)                                                                               \
    (it)->has_abi_revision, (it)->abi_revision, (it)->manifest, DECODED(it), (it)->config_values, \
        (it)->reserved[..]

/* The hash function reads only its input, and gives what `root_byte` stands for. */
/*@ requires readable(bytes);
    assigns \nothing;
    ensures \forall integer i; 0 <= i < 32 ==>
        \result.bytes[i] == root_byte(bytes.data, bytes.size, i); exits \false; */
struct bootpkg_hash bootpkg_merkle_root(struct bootpkg_span bytes, uint32_t backends);

/* What a call through a null pointer is taken to call, so that it must be shown never to happen. */
/*@ requires \false; assigns \nothing; */
void never_called(struct bootpkg_store *store);

/* Sorting is given one of two comparisons, and what that one needs. */
static int compare_entry_names(const void *bootfs, uint32_t a, uint32_t b);
static int compare_entries(const void *context, uint32_t a, uint32_t b);

/*@ predicate holds_bootfs(struct bootpkg_bootfs *it) = \valid(it) && is_bootfs(*it);
    predicate holds_index(struct bootpkg_index *it) = \valid(it) && is_index(*it);
    predicate can_compare(bootpkg_compare_fn *compare, void *context) =
        compare == &compare_entry_names && holds_bootfs((struct bootpkg_bootfs *)context) ||
        compare == &compare_entries && holds_index((struct bootpkg_index *)context); */

#define can_sort(items, count, compare, context)                                                 \
    (\valid((items) + FIRST(count)) && (count) <= UINT32_MAX && can_compare(compare, context) && \
        !are_together(items, context))

/* Sorting the bodies. */
#define each_slot(array, it) ((array) + FIRST((it)->store.slot_count))
#define BODY_ORDER(it, scratch) *each_slot((it)->by_body, it), *each_slot(scratch, it)
#define can_sort_bodies(it, scratch)                                  \
    (has_entries(it) && \valid(each_slot(scratch, it)) && \separated( \
         it, each_slot((it)->by_body, it), each_slot(scratch, it)))

/* The stages of opening. */

/*@ predicate is_created(struct bootpkg_resolver *it) =
        \valid(it) && is_workspace(&it->workspace) && is_taken(it, 1, &it->workspace) &&
        it->index.count == 0 && it->index.text.size == 0;

    predicate is_attached(struct bootpkg_resolver *it) =
        is_resolver(it) && has_store(it) && is_named(it->store) &&
        is_workspace(&it->workspace) && is_taken(it, 1, &it->workspace) &&
        lies_before(it, 1, it->store) && is_taken(bootfs_of(it->store), 1, &it->workspace) &&
        lies_before(it, 1, it->store->verdicts) &&
        is_taken(it->store->verdicts, it->store->slot_count, &it->workspace); */

#define can_open(options, workspace, size, resolver)                                 \
    ((options == \null || is_input(options) && !are_together(options, workspace)) && \
     (workspace == \null || \valid((uint8_t *)workspace + FIRST(size))) && \valid(resolver))
