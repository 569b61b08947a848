#include "resolver/store/table.h"

enum bound {
    AT_DIRECTORY,
    PAST_DIRECTORY
};

/*@ requires \valid_read(table); assigns \nothing; */
static bool is_in_text(const struct bootpkg_table *table)
{
    return table->lines.data && !table->order;
}

struct bootpkg_span bootpkg_table_path(const struct bootpkg_table *table, uint32_t position,
                                       uint32_t *next)
{
    struct bootpkg_span path;
    *next = position + 1;
    if (table->bootfs) {
        path = bootfs_name(table->bootfs, table->order[position]);
    } else if (table->far) {
        path = far_name(table->far, position);
    } else {
        struct bootpkg_line line =
            bootpkg_line_at(table->lines, table->order ? table->order[position] : position);
        path = line.key;
        if (!table->order)
            *next = line.next;
    }
    return span_after(path, table->range.prefix_size);
}

/* A byte's place in the table's order. A path's end comes before every byte. */
/*@ requires \valid_read(table) && readable(path);
    assigns \nothing; ensures -2 <= \result <= 255; */
static int rank(const struct bootpkg_table *table, struct bootpkg_span path, size_t at)
{
    if (at >= path.size)
        return -2;
    int byte = load8(path, at);
    return table->bootfs && byte == '/' ? -1 : byte;
}

/*@ requires \valid_read(table) && readable(row) && readable(path); assigns \nothing; */
static int compare(const struct bootpkg_table *table, struct bootpkg_span row,
                   struct bootpkg_span path)
{
    return table->bootfs ? bootpkg_bootfs_compare(row, path) : bootpkg_span_compare(row, path);
}

/*@ requires \valid_read(table) && readable(row) && readable(path); assigns \nothing; */
static bool precedes(const struct bootpkg_table *table, struct bootpkg_span row,
                     struct bootpkg_span path, enum bound bound)
{
    size_t common = bootpkg_span_common(row, path);
    if (common < path.size)
        return rank(table, row, common) < rank(table, path, common);
    return rank(table, row, common) < rank(table, TEXT("/"), 0) + (bound == PAST_DIRECTORY);
}

/* The row that holds the position `step` after `low`, which starts one. */
/*@ requires \valid_read(table) && is_table(*table) && low + step < table->range.end;
    assigns \nothing; ensures low <= \result <= low + step; */
static uint32_t row_near(const struct bootpkg_table *table, uint32_t low, size_t step)
{
    if (is_in_text(table))
        step = bootpkg_span_past_last(span_first(span_after(table->lines, low), step), '\n');
    return low + (uint32_t)step;
}

/*
 * The first position from `low` on that does not precede the bound. Probes stay near `low`, within
 * a reach that doubles, so the cost follows the distance and not the table's size.
 */
/*@ requires \valid_read(table) && is_table(*table) && readable(path);
    assigns \nothing; ensures low <= \result;
    ensures table->order ==> \result <= \max(low, table->range.end); */
static uint32_t seek(const struct bootpkg_table *table, struct bootpkg_span path, enum bound bound,
                     uint32_t low)
{
    size_t reach = 0;
    /*@ loop invariant \at(low, Pre) <= low && high <= table->range.end;
        loop invariant table->order ==> low <= \max(\at(low, Pre), table->range.end);
        loop assigns low, high, next, reach; loop variant high - low; */
    for (uint32_t high = table->range.end, next; low < high;) {
        uint32_t probe = row_near(table, low, min_size(reach, (high - low) / 2));
        if (precedes(table, bootpkg_table_path(table, probe, &next), path, bound)) {
            reach = min_size(2 * reach + (next - probe), UINT32_MAX);
            low = next;
        } else {
            high = probe;
        }
    }
    return low;
}

bool bootpkg_table_find_file(const struct bootpkg_table *table, struct bootpkg_span path,
                             uint32_t *position)
{
    uint32_t low = table->range.begin;
    /*@ loop invariant high <= table->range.end;
        loop assigns low, high, next; loop variant high - low; */
    for (uint32_t high = table->range.end, next; low < high;) {
        uint32_t probe = row_near(table, low, (high - low) / 2);
        int order = compare(table, bootpkg_table_path(table, probe, &next), path);
        if (order == 0) {
            *position = probe;
            return true;
        }
        if (order < 0)
            low = next;
        else
            high = probe;
    }
    *position = low;
    return false;
}

bool bootpkg_table_find_directory(const struct bootpkg_table *table, struct bootpkg_span path,
                                  uint32_t from, struct bootpkg_range *range)
{
    uint32_t begin = seek(table, path, AT_DIRECTORY, from);
    uint32_t end = seek(table, path, PAST_DIRECTORY, begin);
    *range = (struct bootpkg_range){begin, end, table->range.prefix_size + (uint32_t)path.size + 1};
    return begin < end;
}

/* If a row is the directory of any later one, the very next has it and then '/' or a lower byte. */
bool bootpkg_table_find_clash(const struct bootpkg_table *table, struct bootpkg_span *path)
{
    *path = NO_SPAN;
    /*@ loop invariant readable(*path);
        loop assigns position, next, *path; loop variant table->range.end - position; */
    for (uint32_t position = table->range.begin, next; position < table->range.end;
         position = next) {
        struct bootpkg_span row = bootpkg_table_path(table, position, &next);
        struct bootpkg_range below;
        if (path->data && load8(row, path->size) <= '/' && span_starts_with(row, *path) &&
            (row.size == path->size ||
             bootpkg_table_find_directory(table, *path, position, &below)))
            return true;
        *path = row;
    }
    return false;
}

/* Directory "a" is listed before "a.b", though its rows follow: '.' sorts below '/'. */
/*@ requires \valid_read(table) && is_table(*table) && holds_span(name);
    requires \valid_read(cursor) && readable(cursor->last_name);
    assigns *name; ensures readable(*name); */
static bool find_earlier_directory(const struct bootpkg_table *table,
                                   const struct bootpkg_table_cursor *cursor,
                                   struct bootpkg_span *name)
{
    struct bootpkg_range below;
    /*@ loop assigns size, below; loop variant name->size - size; */
    for (size_t size = 1; size < name->size; size++) {
        struct bootpkg_span stem = span_first(*name, size);
        if (name->data[size] < '/' && bootpkg_span_compare(stem, cursor->last_name) > 0 &&
            bootpkg_table_find_directory(table, stem, cursor->position, &below)) {
            *name = stem;
            return true;
        }
    }
    return false;
}

bool bootpkg_table_next_child(const struct bootpkg_table *table,
                              struct bootpkg_table_cursor *cursor, struct bootpkg_entry *child)
{
    /*@ loop assigns cursor->position; loop variant table->range.end - cursor->position; */
    while (cursor->position < table->range.end) {
        uint32_t next;
        struct bootpkg_span below = bootpkg_table_path(table, cursor->position, &next);
        struct bootpkg_span name = span_split(&below, '/');
        bool is_earlier = !table->bootfs && find_earlier_directory(table, cursor, &name);
        if (!is_earlier)
            cursor->position = below.size ? seek(table, name, PAST_DIRECTORY, next) : next;
        if (is_earlier || bootpkg_span_compare(name, cursor->last_name) > 0) {
            cursor->last_name = name;
            *child = (struct bootpkg_entry){.name = name, .is_directory = is_earlier || below.size};
            return true;
        }
    }
    *child = (struct bootpkg_entry){0};
    return false;
}
