/* Checks that span a whole BOOTFS directory, and the two orders that they leave behind. */
#include "base/sort.h"
#include "resolver/bootfs_store.h"

static int compare_names(const void *bootfs, uint32_t a, uint32_t b)
{
    return bootpkg_bootfs_compare(bootfs_name(bootfs, a), bootfs_name(bootfs, b));
}

/* Whether `name` sorts after `last` and does not clash with it. If unsure, it says no. */
static bool plainly_follows(struct bootpkg_span last, struct bootpkg_span name)
{
    size_t common = bootpkg_span_common(last, name);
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

/* A stable radix sort by page: linear, whatever order a tool gave the bodies. */
static void sort_by_page(const struct bootpkg_bootfs_store *store, uint32_t *slots,
                         uint32_t *scratch)
{
    uint32_t count = store->store.slot_count, *from = slots, *to = scratch;
    for (unsigned shift = 0; store->bootfs.bytes.size / PAGE_BYTES >> shift; shift += 8) {
        uint32_t starts[257] = {0}, *emptied = from;
        for (uint32_t slot = 0; slot < count; slot++)
            starts[(body_page(store, slot) >> shift & 255) + 1]++;
        for (size_t digit = 1; digit < 256; digit++)
            starts[digit] += starts[digit - 1];
        for (uint32_t i = 0; i < count; i++)
            to[starts[body_page(store, from[i]) >> shift & 255]++] = from[i];
        from = to;
        to = emptied;
    }
    memmove(slots, from, count * sizeof *slots);
}

enum bootpkg_status bootpkg_bootfs_sort_bodies(struct bootpkg_bootfs_store *store,
                                               uint32_t *scratch, struct bootpkg_error *error)
{
    const struct bootpkg_bootfs *bootfs = &store->bootfs;
    uint32_t count = store->store.slot_count, *by_body = store->by_body;
    for (uint32_t slot = 0; slot < count; slot++)
        by_body[slot] = slot;
    sort_by_page(store, by_body, scratch);

    size_t first = 0, first_offset = 0, first_size = 0; /* of the links to the latest body */
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = by_body[i], position = store->files.order[slot];
        uint32_t offset = bootfs_body_offset(bootfs, position),
                 size = bootfs_body_size(bootfs, position);
        if (size == 0 || offset >= first_offset + first_size) {
            first = i;
            first_offset = size ? offset : 0;
            first_size = size;
        } else if (offset != first_offset || size != first_size) {
            return FAIL(error, BOOTPKG_MALFORMED, "BOOTFS entry '%.*s' partly overlaps another",
                        SPAN(bootfs_name(bootfs, position)));
        } else if (own_name(store, slot).data) {
            by_body[i] = by_body[first];
            by_body[first] = slot;
        }
    }
    return BOOTPKG_OK;
}
