/* Checks that span a whole BOOTFS directory, and the two orders that they leave behind. */
#include "base/sort.h"
#include "resolver/store/bootfs_store.h"

static int compare_names(const void *bootfs, uint32_t a, uint32_t b)
{
    return bootpkg_bootfs_compare(bootfs_name(bootfs, a), bootfs_name(bootfs, b));
}

/* Whether `name` sorts after `last` and does not clash with it. If unsure, it says no. */
static bool plainly_follows(struct bootpkg_span last, struct bootpkg_span name)
{
    uint64_t difference = load64(last, 0) ^ load64(name, 0); /* most differ within eight bytes */
    size_t common = difference && last.size >= 8 && name.size >= 8
                        ? (size_t)__builtin_ctzll(difference) / 8
                        : bootpkg_span_common(last, name);
    uint8_t before = load8(last, common), after = load8(name, common);
    return after && after != '/' && (before < after || before == '/');
}

enum bootpkg_status bootpkg_bootfs_sort_names(const struct bootpkg_bootfs *bootfs,
                                              uint32_t *by_name, uint32_t entries,
                                              struct bootpkg_error *error)
{
    struct bootpkg_bootfs_entry entry = {0};
    bool is_sorted = true;
    for (uint32_t i = 0; i < entries; i++) {
        struct bootpkg_span last = entry.name;
        by_name[i] = entry.next;
        TRY(bootpkg_bootfs_check(bootfs, by_name[i], &entry, error));
        is_sorted = is_sorted && plainly_follows(last, entry.name);
    }
    if (is_sorted)
        return BOOTPKG_OK;

    bootpkg_sort(by_name, entries, compare_names, bootfs);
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

/* Where each value of one digit starts, once `words` are sorted by it. */
static void find_starts(const uint32_t *words, uint32_t count, unsigned shift,
                        uint32_t starts[DIGITS])
{
    memset(starts, 0, DIGITS * sizeof *starts);
    for (uint32_t i = 0; i < count; i++)
        starts[(words[i] >> shift) % DIGITS]++;
    for (uint32_t digit = DIGITS; digit-- > 0;)
        starts[digit] = count -= starts[digit];
}

/*
 * A radix sort of slots by page: linear, whatever order a tool gave the bodies. After the first
 * digit, each word carries the rest of its page number above its slot.
 */
static void sort_by_page(const struct bootpkg_bootfs_store *store, uint32_t *sorted,
                         uint32_t *scratch)
{
    uint32_t count = store->store.slot_count, starts[DIGITS];
    for (uint32_t slot = 0; slot < count; slot++)
        scratch[slot] = body_page(store, slot);
    find_starts(scratch, count, 0, starts);
    for (uint32_t slot = 0; slot < count; slot++)
        sorted[starts[scratch[slot] % DIGITS]++] = scratch[slot] / DIGITS << SLOT_BITS | slot;

    size_t higher_pages = store->bootfs.bytes.size / PAGE_BYTES / DIGITS;
    for (unsigned shift = SLOT_BITS; higher_pages; shift += DIGIT_BITS, higher_pages /= DIGITS) {
        find_starts(memcpy(scratch, sorted, count * sizeof *sorted), count, shift, starts);
        for (uint32_t i = 0; i < count; i++)
            sorted[starts[(scratch[i] >> shift) % DIGITS]++] = scratch[i];
    }
}

enum bootpkg_status bootpkg_bootfs_sort_bodies(struct bootpkg_bootfs_store *store,
                                               uint32_t *scratch, struct bootpkg_error *error)
{
    const struct bootpkg_bootfs *bootfs = &store->bootfs;
    uint32_t count = store->store.slot_count, *by_body = store->by_body;

    sort_by_page(store, by_body, scratch);

    size_t first = 0, first_offset = 0, first_size = 0; /* of the links to the latest body */
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = by_body[i] %= 1 << SLOT_BITS, position = store->files.order[slot];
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
