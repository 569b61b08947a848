#include "tool/image/symbols.h"
#include "linker/symbols.h"
#include "manager/loadable.h"
#include "tool/support/report.h"
#include <search.h>

enum {
    SYMBOL_INFO_AT = 4,
    SYMBOL_SIZE_AT = 16,
    TYPE_MASK = 0xf,
    TYPE_FUNCTION = 2
};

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
        die("out of memory");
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

static uint32_t gnu_hash(struct bootpkg_span name)
{
    uint32_t hash = 5381;
    for (size_t i = 0; i < name.size; i++)
        hash = hash * 33 + name.data[i];
    return hash;
}

/* A walk over the links of a GNU hash table, one for each symbol from `first` on. */
struct chains {
    struct bootpkg_span buckets, links;
    uint32_t first, chain_start;
};

static struct chains chains_of(struct bootpkg_span table)
{
    struct bootpkg_span rest = span_after(table, 16 + 8ull * load32(table, 8));
    uint64_t size = 4ull * load32(table, 0);
    return (struct chains){span_first(rest, size), span_after(rest, size), load32(table, 4),
                           load32(table, 4)};
}

/* Take a symbol's link. It is found if that holds its hash, and its bucket leads to that. */
static bool leads_to(struct chains *chains, uint32_t index, struct bootpkg_span name)
{
    struct bootpkg_span link;
    if (index < chains->first || chains->buckets.size < 4 || !span_take(&chains->links, 4, &link))
        return false;
    uint32_t hash = gnu_hash(name), chain_start = chains->chain_start;
    uint32_t start = load32(chains->buckets, hash % (chains->buckets.size / 4) * 4);
    if (load32(link, 0) & 1)
        chains->chain_start = index + 1;
    return (load32(link, 0) | 1) == (hash | 1) && start && chain_start <= start && start <= index;
}

/* One of no size may be a label that ends the code. */
static bool is_function(struct bootpkg_span entry)
{
    return (load8(entry, SYMBOL_INFO_AT) & TYPE_MASK) == TYPE_FUNCTION &&
           load64(entry, SYMBOL_SIZE_AT);
}

enum bootpkg_status list_exports(struct symbols *symbols, const struct elf *elf,
                                 struct exports *exports, struct bootpkg_error *error)
{
    struct bootpkg_span entries = elf_dynamic_symbols(elf), entry;
    struct chains chains = chains_of(elf->gnu_hash);
    for (uint32_t index = 0; span_take(&entries, SYMBOL_SIZE, &entry); index++) {
        struct elf_symbol symbol = elf_symbol(elf, index);
        bool is_found = elf->gnu_hash.size ? leads_to(&chains, index, symbol.name) : index > 0;
        if (!is_found || !symbol.is_defined || symbol.is_local)
            continue;
        if (is_function(entry) && !symbol.is_absolute && !elf_is_code(elf, symbol.value))
            return FAIL(error, BOOTPKG_MALFORMED, "its function '%.*s' lies outside its code",
                        SPAN(symbol.name));
        APPEND(exports->all, symbol_named(symbols, symbol.name));
        if (symbol.is_indirect)
            APPEND(exports->indirect, symbol_named(symbols, symbol.name));
    }
    return BOOTPKG_OK;
}
