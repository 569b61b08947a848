/* Checks that span a whole BOOTFS directory, and the two orders that they leave behind. */
#include "base/sort.h"
#include "resolver/store/bootfs_store.h"

/*@ requires holds_bootfs((struct bootpkg_bootfs *)bootfs); assigns \nothing; */
static int compare_entry_names(const void *bootfs, uint32_t a, uint32_t b)
{
    return bootpkg_bootfs_compare(bootfs_name(bootfs, a), bootfs_name(bootfs, b));
}

/* Whether `name` sorts after `last` and does not clash with it. If unsure, it says no. */
/*@ requires readable(last) && readable(name); assigns \nothing; */
static bool plainly_follows(struct bootpkg_span last, struct bootpkg_span name)
{
    uint64_t difference = load64(last, 0) ^ load64(name, 0); /* most differ within eight bytes */
    size_t common = difference && last.size >= 8 && name.size >= 8
                        ? (size_t)__builtin_ctzll(difference) / 8
                        : bootpkg_span_common(last, name);
    uint8_t before = load8(last, common), after = load8(name, common);
    return after && after != '/' && (before < after || before == '/');
}

/*@ requires holds_bootfs(bootfs) && !are_together(bootfs, by_name) && !are_together(bootfs, error);
    requires reportable(error) && by_name != \null && \valid(by_name + (0 .. entries - 1));
    assigns by_name[0 .. entries - 1], *error; */
enum bootpkg_status bootpkg_bootfs_sort_names(const struct bootpkg_bootfs *bootfs,
                                              uint32_t *by_name, uint32_t entries,
                                              struct bootpkg_error *error)
{
    struct bootpkg_bootfs_entry entry = {0};
    bool is_sorted = true;
    /*@ loop invariant readable(entry.name);
        loop assigns i, entry, is_sorted, by_name[0 .. entries - 1], *error;
        loop variant entries - i; */
    for (uint32_t i = 0; i < entries; i++) {
        struct bootpkg_span last = entry.name;
        by_name[i] = entry.next;
        TRY(bootpkg_bootfs_check(bootfs, by_name[i], &entry, error));
        is_sorted = is_sorted && plainly_follows(last, entry.name);
    }
    if (is_sorted)
        return BOOTPKG_OK;

    bootpkg_sort(by_name, entries, compare_entry_names, bootfs);
    struct bootpkg_table table = {.bootfs = bootfs, .order = by_name, .range.end = entries};
    struct bootpkg_span name;
    if (bootpkg_table_find_clash(&table, &name))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "BOOTFS entry '%.*s' is repeated, or is both a file and a directory",
                    SPAN(name));
    return BOOTPKG_OK;
}

enum {
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS,
    SLOT_BITS = 20
};
_Static_assert(BOOTFS_MAX_ENTRIES <= 1 << SLOT_BITS, "a slot must fit below the rest of its page");

/*@ requires shift < 32; assigns \nothing; */
static uint8_t digit_of(uint32_t word, unsigned shift)
{
    return (uint8_t)(word >> shift);
}

/* Where each value of one digit starts, once `words` are sorted by it. */
/*@ requires \valid_read(words + (0 .. count - 1)) && \valid(starts + (0 .. DIGITS - 1)) &&
        shift < 32;
    assigns starts[0 .. DIGITS - 1]; */
static void find_starts(const uint32_t *words, uint32_t count, unsigned shift,
                        uint32_t starts[DIGITS])
{
    memset(starts, 0, DIGITS * sizeof *starts);
    /*@ loop assigns i, starts[0 .. DIGITS - 1]; loop variant count - i; */
    for (uint32_t i = 0; i < count; i++)
        starts[digit_of(words[i], shift)]++;
    /*@ loop invariant digit <= DIGITS; loop assigns digit, count, starts[0 .. DIGITS - 1];
        loop variant digit; */
    for (uint32_t digit = DIGITS; digit-- > 0;)
        starts[digit] = count -= starts[digit];
}

/* The counts are right, so it is never out of bounds; but this spares the proof counting. */
/*@ requires \valid(sorted + (0 .. count - 1)) && \valid(starts + (0 .. DIGITS - 1));
    assigns sorted[0 .. count - 1], starts[digit]; */
static void place(uint32_t *sorted, uint32_t count, uint32_t starts[DIGITS], uint8_t digit,
                  uint32_t word)
{
    uint32_t at = starts[digit]++;
    if (at < count)
        sorted[at] = word;
}

/*
 * A radix sort of slots by page: linear, whatever order a tool gave the bodies. After the first
 * digit, each word carries the rest of its page number above its slot.
 */
/*@ requires can_sort_bodies(store, scratch); assigns BODY_ORDER(store, scratch); */
static void sort_by_page(const struct bootpkg_bootfs_store *store, uint32_t *scratch)
{
    uint32_t count = store->store.slot_count, *sorted = store->by_body, starts[DIGITS];
    /*@ loop assigns slot, scratch[0 .. count - 1]; loop variant count - slot; */
    for (uint32_t slot = 0; slot < count; slot++)
        scratch[slot] = body_page(store, slot);
    find_starts(scratch, count, 0, starts);
    /*@ loop assigns slot, sorted[0 .. count - 1], starts[..]; loop variant count - slot; */
    for (uint32_t slot = 0; slot < count; slot++)
        place(sorted, count, starts, digit_of(scratch[slot], 0),
              scratch[slot] / DIGITS << SLOT_BITS | slot);

    size_t higher_pages = store->bootfs.bytes.size / PAGE_BYTES / DIGITS;
    /*@ loop invariant SLOT_BITS <= shift <= 40;
        loop assigns shift, higher_pages, sorted[0 .. count - 1], scratch[0 .. count - 1],
            starts[..];
        loop variant 40 - shift; */
    for (unsigned shift = SLOT_BITS; higher_pages && shift < 32;
         shift += DIGIT_BITS, higher_pages /= DIGITS) {
        memcpy(scratch, sorted, count * sizeof *sorted);
        find_starts(scratch, count, shift, starts);
        /*@ loop assigns i, sorted[0 .. count - 1], starts[..]; loop variant count - i; */
        for (uint32_t i = 0; i < count; i++)
            place(sorted, count, starts, digit_of(scratch[i], shift), scratch[i]);
    }
}

/*@ requires can_sort_bodies(store, scratch) && reportable(error);
    assigns BODY_ORDER(store, scratch), *error; */
enum bootpkg_status bootpkg_bootfs_sort_bodies(struct bootpkg_bootfs_store *store,
                                               uint32_t *scratch, struct bootpkg_error *error)
{
    const struct bootpkg_bootfs *bootfs = &store->bootfs;
    uint32_t count = store->store.slot_count, *by_body = store->by_body;

    sort_by_page(store, scratch);

    size_t first = 0, first_offset = 0, first_size = 0; /* of the links to the latest body */
    /*@ loop invariant first <= i;
        loop assigns i, first, first_offset, first_size, by_body[0 .. count - 1];
        loop variant count - i; */
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = by_body[i] %= 1 << SLOT_BITS, position = position_of(store, slot);
        uint32_t offset = bootfs_extent(bootfs, position).offset,
                 size = bootfs_extent(bootfs, position).size;
        if (size == 0 || offset >= first_offset + first_size) {
            first = i;
            first_offset = size ? offset : 0;
            first_size = size;
        } else if (offset != first_offset || size != first_size) {
            return FAIL(error, BOOTPKG_MALFORMED, "BOOTFS entry '%.*s' partly overlaps another",
                        SPAN(bootfs_name(bootfs, position)));
        } else if (own_name(store, slot).data && !own_name(store, by_body[first]).data) {
            by_body[i] = by_body[first];
            by_body[first] = slot;
        }
    }
    return BOOTPKG_OK;
}
