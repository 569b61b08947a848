#include "resolver/package/index.h"
#include "base/sort.h"
#include <bootpkg/merkle.h>

/*@ requires \valid_read(index) && is_index(*index) && \valid(buffer);
    assigns *buffer; ensures readable(\result); */
static struct bootpkg_span name_at(const struct bootpkg_index *index, uint32_t offset,
                                   struct bootpkg_json_string *buffer)
{
    struct bootpkg_json json = {.rest = span_after(index->text, offset)};
    if (index->form == INDEX_JSON)
        bootpkg_json_string(&json, buffer);
    struct bootpkg_span key = index->form == INDEX_JSON ? json_span(buffer) : json.rest;
    return span_split(&key, '/');
}

/* Upstream sorts on "NAME/0", and an index in that order needs no sorting. */
/*@ requires readable(a) && readable(b); assigns \nothing; */
static int compare_names(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t common = bootpkg_span_common(a, b);
    return (common < a.size ? a.data[common] : '/') - (common < b.size ? b.data[common] : '/');
}

/*@ requires holds_index((struct bootpkg_index *)context); assigns \nothing; */
static int compare_entries(const void *context, uint32_t a, uint32_t b)
{
    const struct bootpkg_index *index = context;
    struct bootpkg_json_string buffers[2];
    int order = compare_names(name_at(index, a, &buffers[0]), name_at(index, b, &buffers[1]));
    return order ? order : (a > b) - (a < b);
}

/*@ requires \valid(index) && is_index(*index) && index->count == 0;
    requires \valid(index->offsets + (0 .. index->text.size / MIN_INDEX_ENTRY - 1));
    requires \valid(is_sorted) && reportable(error);
    assigns index->count, index->offsets[0 .. index->text.size / MIN_INDEX_ENTRY - 1];
    assigns *is_sorted, *error; ensures index->count <= index->text.size / MIN_INDEX_ENTRY; */
static enum bootpkg_status note_entries(struct bootpkg_index *index, bool *is_sorted,
                                        struct bootpkg_error *error)
{
    struct bootpkg_index_reader reader = bootpkg_index_read(index->text, index->form);
    struct bootpkg_index_entry entry;
    *is_sorted = index->form == INDEX_LINES; /* a JSON name lasts only until the next is read */
    /*@ loop invariant is_reader(reader) && readable(last);
        loop invariant index->count * MIN_INDEX_ENTRY + unread(reader) <= index->text.size;
        loop assigns reader, entry, last, *is_sorted, index->count,
            index->offsets[0 .. index->text.size / MIN_INDEX_ENTRY - 1];
        loop variant unread(reader); */
    for (struct bootpkg_span last = NO_SPAN; bootpkg_index_next(&reader, &entry);
         last = entry.name) {
        *is_sorted = *is_sorted && (!last.data || compare_names(last, entry.name) <= 0);
        if (entry.is_reachable)
            index->offsets[index->count++] = entry.offset;
    }
    return bootpkg_index_finish(&reader, error);
}

/*@ requires readable(text) && is_workspace(workspace) && reportable(error);
    requires \valid(index) && is_taken(index, 1, workspace) && \separated(index, workspace);
    assigns FREE(uint32_t, workspace), workspace->used, *index, *error;
    ensures \result == BOOTPKG_OK ==>
        is_index(*index) && index->text == text && are_together(index->offsets, workspace); */
enum bootpkg_status bootpkg_index_open(struct bootpkg_span text, enum index_form form,
                                       struct bootpkg_workspace *workspace,
                                       struct bootpkg_index *index, struct bootpkg_error *error)
{
    if (text.size > UINT32_MAX)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "the index must be under 4 GiB");
    struct bootpkg_index opened = {text, form, workspace_take(workspace, index_workspace(text)), 0};
    if (!opened.offsets)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    bool is_sorted;
    TRY(note_entries(&opened, &is_sorted, error));
    if (!is_sorted)
        bootpkg_sort(opened.offsets, opened.count, compare_entries, &opened);
    *index = opened;
    return BOOTPKG_OK;
}

bool bootpkg_index_find(const struct bootpkg_index *index, struct bootpkg_span name,
                        struct bootpkg_hash *hash)
{
    struct bootpkg_index_entry entry;
    uint32_t low = 0, high = index->count;
    /*@ loop invariant low <= high <= index->count;
        loop assigns low, high, entry.key_buffer; loop variant high - low; */
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (compare_names(name_at(index, index->offsets[middle], &entry.key_buffer), name) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0)
        return false;
    bootpkg_index_entry_at(index->text, index->form, index->offsets[low - 1], &entry);
    return span_equal(entry.name, name) && bootpkg_hash_parse(entry.hash_text, hash);
}

bool bootpkg_index_step(const struct bootpkg_index *index, uint32_t *row,
                        struct bootpkg_named_package *package)
{
    struct bootpkg_index_entry entry;
    struct bootpkg_json_string buffer;
    if (*row == index->count)
        return false;
    do
        bootpkg_index_entry_at(index->text, index->form, index->offsets[(*row)++], &entry);
    while (*row < index->count &&
           span_equal(entry.name, name_at(index, index->offsets[*row], &buffer)));
    memcpy(package->name, entry.name.data, entry.name.size);
    return bootpkg_hash_parse(entry.hash_text, &package->hash);
}
