#include "tool/check/symbols.h"
#include "linker/loadable.h"
#include "linker/symbols.h"
#include "tool/support/report.h"
#include <search.h>

static int compare_symbols(const void *a, const void *b)
{
    return bootpkg_span_compare(((const struct symbol *)a)->name, ((const struct symbol *)b)->name);
}

/* A map would copy each name, and a small file can hold many long ones that overlap. */
struct symbol *symbol_named(struct symbols *symbols, struct bootpkg_span name)
{
    struct symbol wanted = {.name = name};
    struct symbol **found = tsearch(&wanted, &symbols->tree, compare_symbols);
    if (!found)
        die_of_memory();
    if (*found == &wanted)
        *found = NEW(struct symbol, .name = name);
    return *found;
}

symbol_list list_imports(struct symbols *symbols, const struct elf *elf)
{
    symbol_list list = {0};
    struct elf_imports imports = {0};
    clear_marks(symbols);
    for (struct bootpkg_span name; elf_next_import(elf, &imports, &name);) {
        struct symbol *symbol = symbol_named(symbols, name);
        if (!is_marked(symbols, symbol) && !is_system_call(name))
            APPEND(list, symbol);
        mark_symbol(symbols, symbol);
    }
    return list;
}

enum bootpkg_status list_exports(struct symbols *symbols, const struct elf *elf,
                                 struct exports *exports, struct bootpkg_error *error)
{
    struct elf_exports position = elf_begin_exports(elf);
    for (struct elf_symbol symbol; elf_next_export(elf, &position, &symbol);) {
        if (symbol.is_function && !symbol.is_absolute && !elf_is_code(elf, symbol.value))
            return FAIL(error, BOOTPKG_MALFORMED, "its function '%.*s' lies outside its code",
                        SPAN(symbol.name));
        APPEND(exports->all, symbol_named(symbols, symbol.name));
        if (symbol.is_indirect)
            APPEND(exports->indirect, symbol_named(symbols, symbol.name));
    }
    return BOOTPKG_OK;
}
