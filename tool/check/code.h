/* What can be told of one file of code by itself. Each is examined once, however many use it. */
#ifndef BOOTPKG_TOOL_CHECK_CODE_H
#define BOOTPKG_TOOL_CHECK_CODE_H

#include "linker/link.h"
#include "linker/loadable.h"
#include "tool/support/memory.h"

/*
 * The name of a symbol or a library. All files share one object for each, so matching what they
 * need to what they have takes no search, however long their hash chains are.
 */
struct name {
    struct bootpkg_span text;
    size_t mark;
};
typedef LIST(struct name *) name_list;

/* It starts as zeros. */
struct names {
    void *tree;
    size_t mark;
};

/* `text` must stay where it is. */
struct name *intern_name(struct names *names, struct bootpkg_span text);

/* One set of names can be marked at a time. */
static inline void clear_marks(struct names *names)
{
    names->mark++;
}

/* True if it had no mark. */
static inline bool mark_name(const struct names *names, struct name *name)
{
    bool is_new = name->mark != names->mark;
    name->mark = names->mark;
    return is_new;
}

static inline bool is_marked(const struct names *names, const struct name *name)
{
    return name->mark == names->mark;
}

struct code_export {
    struct name *name;
    struct bootpkg_span version; /* that a reference names; a default is listed with none too */
    struct elf_symbol symbol;
};

struct code {
    const char *fault;      /* why no loader would take it; if set, its symbols are unknown */
    struct elf elf;         /* zeros if it cannot be opened */
    enum program_kind kind; /* if it is a program */
    name_list needed;       /* libraries */
    struct bootpkg_span soname;
    name_list imports;                /* what another file must define, but for system calls */
    LIST(struct code_export) exports; /* sorted by name and version */
    bool has_choosy_export;           /* one that the manager's linker would refuse to some */
    bool has_been_linked;             /* by that linker, with success */
};

/* It starts as zeros. */
struct code_cache {
    struct map by_place;
    struct names symbols;
    struct names libraries; /* the names in `needed` */
};

/* `bytes` must stay where they are. */
struct code *examine_code(struct code_cache *cache, struct bootpkg_span bytes);

/* A module's find_symbol(), whose context is a `struct code`. No file can make it slow. */
bool find_export(const void *context, const struct elf_symbol *wanted, struct elf_symbol *found);

/* Why Fuchsia's dynamic linker would refuse a file that has no fault; null if it would not. */
const char *dynamic_linkers_objection(const struct code *code);

#endif
