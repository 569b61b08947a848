/* The symbols of an untrusted ELF file: what it defines, what it needs, and what lies where. */
#ifndef BOOTPKG_LINKER_SYMBOLS_H
#define BOOTPKG_LINKER_SYMBOLS_H

#include "linker/versions.h"

struct elf_symbol {
    struct bootpkg_span name;
    struct elf_version version;
    uint64_t value;
    bool is_defined, is_absolute, is_local, is_weak, is_function;
    bool is_protected; /* its own file binds to it, whatever comes first */
    bool is_indirect;  /* an ifunc: its value is a function that picks the real one */
};

/* One that is out of bounds is local and undefined. */
struct elf_symbol elf_symbol(const struct elf *elf, uint32_t index);

/* A reference that names no version takes the default. One that does takes that, or a plain one. */
static inline bool offers_version(const struct elf_symbol *definition, struct bootpkg_span version)
{
    if (version.size && definition->version.name.size)
        return span_equal(definition->version.name, version);
    return !definition->version.is_hidden;
}

/* Find a definition that a reference can bind to. `version` may be empty. */
bool elf_find_version(const struct elf *elf, struct bootpkg_span name, struct bootpkg_span version,
                      struct elf_symbol *symbol);

static inline bool elf_find_symbol(const struct elf *elf, struct bootpkg_span name,
                                   struct elf_symbol *symbol)
{
    return elf_find_version(elf, name, NO_SPAN, symbol);
}

/* A position among a file's symbols. */
struct elf_exports {
    uint32_t index, count;
    uint32_t chain_start; /* the first symbol of the GNU hash chain that `index` is in */
};

/* Step through all that elf_find_version() looks at, in the order in which it does. */
struct elf_exports elf_begin_exports(const struct elf *elf);
bool elf_next_export(const struct elf *elf, struct elf_exports *exports, struct elf_symbol *symbol);

/* A position among a file's relocations. It starts as zeros. */
struct elf_imports {
    size_t tables_begun, entry_size;
    struct bootpkg_span rest;
};

/* Step to the next symbol that another file must define. Weak ones need not be; some may repeat. */
bool elf_next_import(const struct elf *elf, struct elf_imports *imports, struct bootpkg_span *name);

/* The symbol whose address a relocation puts at `slot`; empty if there is none. */
struct bootpkg_span elf_symbol_in_slot(const struct elf *elf, uint64_t slot);

struct elf_function {
    struct bootpkg_span name; /* empty if none was found */
    uint64_t address;
};

/*
 * From the full symbol table or, in a stripped file, from the dynamic one. Of several names, it has
 * the one that starts with the fewest underscores.
 */
struct elf_function elf_function_at(const struct elf *elf, uint64_t address);

#endif
