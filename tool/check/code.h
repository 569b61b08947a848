/* What can be told of one file of code by itself. Each is examined once, however many use it. */
#ifndef BOOTPKG_TOOL_CHECK_CODE_H
#define BOOTPKG_TOOL_CHECK_CODE_H

#include "linker/loadable.h"
#include "tool/check/symbols.h"

struct code {
    const char *fault;      /* why no loader would take it; if set, its symbols are unknown */
    struct elf elf;         /* zeros if it cannot be opened */
    enum program_kind kind; /* if it is a program */
    symbol_list needed;     /* libraries */
    struct bootpkg_span soname;
    symbol_list imports;
    struct exports exports;
    bool has_been_linked; /* by a rehearsal of the manager's linking */
};

/* It starts as zeros. */
struct code_cache {
    struct map by_place;
    struct symbols symbols;
    struct symbols libraries; /* the names in `needed` */
};

/* `bytes` must stay where they are. */
struct code *examine_code(struct code_cache *cache, struct bootpkg_span bytes);

/* Why Fuchsia's dynamic linker would refuse a file that has no fault; null if it would not. */
const char *dynamic_linkers_objection(const struct code *code);

#endif
