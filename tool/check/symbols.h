/*
 * The symbols of many ELF files, with one object for each name. Matching imports to exports then
 * takes no search, however long a file's hash chains are.
 */
#ifndef BOOTPKG_TOOL_CHECK_SYMBOLS_H
#define BOOTPKG_TOOL_CHECK_SYMBOLS_H

#include "linker/elf.h"
#include "tool/support/memory.h"

struct symbol {
    struct bootpkg_span name;
    size_t mark;
};
typedef LIST(struct symbol *) symbol_list;

/* It starts as zeros. */
struct symbols {
    void *tree;
    size_t mark;
};

/* `name` must stay where it is. */
struct symbol *symbol_named(struct symbols *symbols, struct bootpkg_span name);

/* One set of symbols can be marked at a time. */
static inline void clear_marks(struct symbols *symbols)
{
    symbols->mark++;
}

static inline void mark_symbol(const struct symbols *symbols, struct symbol *symbol)
{
    symbol->mark = symbols->mark;
}

static inline void unmark_symbol(struct symbol *symbol)
{
    symbol->mark = 0;
}

static inline bool is_marked(const struct symbols *symbols, const struct symbol *symbol)
{
    return symbol->mark == symbols->mark;
}

/* What another file must define, each once, but for system calls. This uses the marks. */
symbol_list list_imports(struct symbols *symbols, const struct elf *elf);

struct exports {
    symbol_list all;
    symbol_list indirect; /* the ifuncs among them */
};

/* All that elf_find_symbol() finds. Fails if a function lies outside the file's code. */
BOOTPKG_MUST_USE enum bootpkg_status list_exports(struct symbols *symbols, const struct elf *elf,
                                                  struct exports *exports,
                                                  struct bootpkg_error *error);

#endif
