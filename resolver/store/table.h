/*
 * A sorted table of paths, searched where it lies in the image. A directory is a range of rows.
 *
 * A row is known by its position: an index, or for text that is already sorted, a line's offset.
 */
#ifndef BOOTPKG_RESOLVER_STORE_TABLE_H
#define BOOTPKG_RESOLVER_STORE_TABLE_H

#include "base/lines.h"
#include "boot/bootfs.h"
#include "far/far.h"
#include "resolver/store/range.h"
#include <bootpkg/namespace.h>

/* Exactly one of `bootfs`, `far` and `lines` is set. */
struct bootpkg_table {
    const struct bootpkg_bootfs *bootfs;
    const struct bootpkg_far *far;
    struct bootpkg_span lines;
    const uint32_t *order; /* sorted offsets into `bootfs` or `lines`; null if there is no need */
    struct bootpkg_range range;
};

/*@ predicate orders(uint32_t *order, integer count) =
        order == \null || \valid_read(order + (0 .. count - 1));
    predicate is_table(struct bootpkg_table table) =
        (table.bootfs ==> \valid(table.bootfs) && is_bootfs(*table.bootfs) && table.order) &&
        (table.far ==> \valid(table.far) && is_far(*table.far)) &&
        readable(table.lines) && table.lines.size <= UINT32_MAX &&
        orders(table.order, table.range.end); */

struct bootpkg_table_cursor {
    uint32_t position;
    struct bootpkg_span last_name;
};

/* The row's path without the range's prefix. Sets `*next` to the following position. */
/*@ requires \valid_read(table) && is_table(*table) && position < table->range.end && \valid(next);
    assigns *next; ensures readable(\result) && position < *next;
    ensures table->order ==> *next == position + 1; */
struct bootpkg_span bootpkg_table_path(const struct bootpkg_table *table, uint32_t position,
                                       uint32_t *next);

/* Find the row with this path. If there is none, `*position` is where it would be. */
/*@ requires \valid_read(table) && is_table(*table) && readable(path) && \valid(position);
    assigns *position; ensures \result ==> *position < table->range.end; */
bool bootpkg_table_find_file(const struct bootpkg_table *table, struct bootpkg_span path,
                             uint32_t *position);

/* Find the rows below `path`, which lie at or soon after `from`. */
/*@ requires \valid_read(table) && is_table(*table) && readable(path) && \valid(range);
    assigns *range;
    ensures table->order && (\result || from == 0) ==> range->end <= table->range.end; */
bool bootpkg_table_find_directory(const struct bootpkg_table *table, struct bootpkg_span path,
                                  uint32_t from, struct bootpkg_range *range);

/* Find a path that is repeated, or is also another's directory. */
/*@ requires \valid_read(table) && is_table(*table) && \valid(path);
    assigns *path; ensures readable(*path); */
bool bootpkg_table_find_clash(const struct bootpkg_table *table, struct bootpkg_span *path);

/* Step to the range's next child in bytewise order. A cursor starts at `range.begin`. */
/*@ requires \valid_read(table) && is_table(*table) && \valid(child);
    requires \valid(cursor) && readable(cursor->last_name);
    assigns *cursor, *child; ensures readable(cursor->last_name) && readable(child->name); */
bool bootpkg_table_next_child(const struct bootpkg_table *table,
                              struct bootpkg_table_cursor *cursor, struct bootpkg_entry *child);

#endif
