/* The words in which contracts speak of an open resolver, without looking into it. */
#include <bootpkg/resolver.h>

struct bootpkg_store;
struct memo_group;

/* All of a resolver lies in its workspace, and no output does. */
#define are_together(a, b) (\base_addr(a) == \base_addr(b))
#define is_input(pointer) (\valid_read(pointer) && \base_addr(pointer) != \null)
#define is_output(pointer, state) (\valid(pointer) && !are_together(pointer, state))

/*
 * Nothing is said of these, so what is proved holds whatever they are. They name what opening
 * fixes; the Merkle root of some bytes; and any set of slots that had failed at an earlier time.
 */
/*@ axiomatic Names {
        predicate came_from_open(struct bootpkg_resolver *resolver);
        predicate came_with_resolver(struct bootpkg_store *store);
        logic struct bootpkg_store *store_of(struct bootpkg_resolver *resolver);
        logic struct memo_group *groups_of(struct bootpkg_resolver *resolver);
        logic uint8_t *image_of(struct bootpkg_store *store);
        logic uint32_t slots_in(struct bootpkg_store *store);
        logic uint8_t *verdicts_of(struct bootpkg_store *store);
        logic enum bootpkg_verify policy_of(struct bootpkg_store *store);

        predicate has_name(struct bootpkg_store *store, integer slot);
        logic integer name_digit(struct bootpkg_store *store, integer slot, integer i);
        logic uint8_t *body_data(struct bootpkg_store *store, integer slot);
        logic integer body_size(struct bootpkg_store *store, integer slot);

        logic integer root_byte(uint8_t *data, integer size, integer i);
        predicate has_failed(struct bootpkg_store *store, integer slot);
    } */

/*@ predicate is_open_store(struct bootpkg_store *it) =
        came_with_resolver(it) && are_together(verdicts_of(it), it) && \valid_read(image_of(it));

    predicate is_open(struct bootpkg_resolver *it) =
        came_from_open(it) && is_open_store(store_of(it)) &&
        are_together(store_of(it), it) && are_together(groups_of(it), it); */

/* Such bytes outlive the function that returns them. */
#define in_image(span, store) (readable(span) && points_into(span, image_of(store)))

#define FIRST(count) (0..(count)-1)
#define all_verdicts(store) (verdicts_of(store) + FIRST(slots_in(store)))
#define all_groups(resolver) (groups_of(resolver) + FIRST((slots_in(store_of(resolver)) + 15) / 16))

/* A workspace is taken from its start. WP has a memory for each type, so a write names one. */
#define next_free(workspace) ((void *)((workspace)->bytes + (workspace)->used))
#define lies_before(array, count, limit) \
    (are_together(array, limit) && (uint8_t *)((array) + (count)) - (uint8_t *)(limit) <= 0)
#define is_taken(array, count, workspace) lies_before(array, count, next_free(workspace))
#define FREE(type, workspace) \
    ((type *)next_free(workspace))[0..(workspace)->size - (workspace)->used - 1]
#define CELLS(type, start, size) ((type *)(start))[0..(size)-1]
#define ALL_TYPES(part, ...)                                                              \
    part(uint8_t, __VA_ARGS__), part(uint32_t, __VA_ARGS__), part(uint64_t, __VA_ARGS__), \
        part(_Bool, __VA_ARGS__), part(void *, __VA_ARGS__)

/* All that may change in the workspace after that. */
#define VERDICTS(store) *all_verdicts(store), (store)->blobs_hashed, (store)->bytes_hashed
#define MEMO(resolver) *all_groups(resolver), (resolver)->memo.packages_decoded
#define STATE(resolver) VERDICTS(store_of(resolver)), MEMO(resolver)

/*
 * Each write of each function is proved to be in STATE, or outside the workspace. So the rest stays
 * as opening left it. A function may take that as given, and its callers need not carry it along.
 */
#define OPEN_STORE(store)          \
    requires is_open_store(store); \
    admit requires has_verdicts(store)
#define OPEN_BACKING(store)        \
    requires is_open_store(store); \
    admit requires is_store(store)
#define OPEN(resolver, part)    \
    requires is_open(resolver); \
    admit requires part(resolver)
