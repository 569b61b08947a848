/* Values in FIDL's wire format, built from the inside out. Their size need not be known first. */
#ifndef BOOTPKG_TOOL_FORMATS_FIDL_VALUE_H
#define BOOTPKG_TOOL_FORMATS_FIDL_VALUE_H

#include "tool/support/memory.h"

enum {
    FIDL_MAX_DEPTH = 32
};

struct fidl_value {
    struct buffer head; /* its inline bytes; empty if the value is absent */
    struct buffer tail; /* the objects that follow it */
    unsigned depth;     /* how many pointers lead to the furthest of those */
};

typedef LIST(struct fidl_value) fidl_list;

#define FIDL_ABSENT ((struct fidl_value){.depth = 0})
#define FIDL_LIST(...)                               \
    ((fidl_list){(struct fidl_value[]){__VA_ARGS__}, \
                 sizeof((struct fidl_value[]){__VA_ARGS__}) / sizeof(struct fidl_value)})

/* From an array of fields, indexed by ordinal. */
#define FIDL_TABLE(fields) fidl_table((fidl_list){fields, COUNT_OF(fields)})

struct fidl_value fidl_number(uint64_t number, size_t size);
struct fidl_value fidl_array(struct bootpkg_span bytes);
struct fidl_value fidl_string(struct bootpkg_span bytes);

/* Absent if `text` is null. */
struct fidl_value fidl_text(const char *text);

/* No padding is put between members. */
struct fidl_value fidl_struct(fidl_list members);
struct fidl_value fidl_vector(fidl_list elements);
struct fidl_value fidl_table(fidl_list by_ordinal);
struct fidl_value fidl_union(uint64_t ordinal, struct fidl_value variant);

/* An optional string, vector or union that is not there. */
struct fidl_value fidl_null(void);

/* As a file. */
struct bootpkg_span fidl_persist(struct fidl_value table);

#endif
