#include "linker/symbols.h"

enum {
    BIND_LOCAL = 0,
    BIND_WEAK = 2,
    TYPE_FUNCTION = 2,
    TYPE_INDIRECT = 10,
    SECTION_SYMBOLS = 2,
    SECTION_ABSOLUTE = 0xfff1
};

bool elf_is_function(struct bootpkg_span entry)
{
    return (load8(entry, 4) & 15) == TYPE_FUNCTION && load64(entry, 16);
}

struct elf_symbol elf_symbol(const struct elf *elf, uint32_t index)
{
    struct bootpkg_span entry = span_after(elf->symbols, (uint64_t)index * SYMBOL_SIZE);
    unsigned binding = load8(entry, 4) >> 4, section = load16(entry, 6);
    return (struct elf_symbol){.name = elf_string(elf, load32(entry, 0)),
                               .value = load64(entry, 8),
                               .is_defined = section != 0,
                               .is_absolute = section == SECTION_ABSOLUTE,
                               .is_local = binding == BIND_LOCAL,
                               .is_weak = binding == BIND_WEAK,
                               .is_function = elf_is_function(entry),
                               .is_indirect = (load8(entry, 4) & 15) == TYPE_INDIRECT};
}

static bool defines(const struct elf *elf, uint32_t index, struct bootpkg_span name,
                    struct elf_symbol *symbol)
{
    uint32_t name_offset = load32(elf->symbols, (uint64_t)index * SYMBOL_SIZE);
    if (!span_starts_with(span_after(elf->strings, name_offset), name))
        return false;
    *symbol = elf_symbol(elf, index);
    return symbol->is_defined && !symbol->is_local && span_equal(symbol->name, name);
}

static uint32_t gnu_hash(struct bootpkg_span name)
{
    uint32_t hash = 5381;
    for (size_t i = 0; i < name.size; i++)
        hash = hash * 33 + name.data[i];
    return hash;
}

static struct bootpkg_span gnu_buckets(struct bootpkg_span table)
{
    return span_after(table, 16 + 8ull * load32(table, 8));
}

/* The symbol at which the search for a hash starts; 0 if there is none. */
static uint32_t gnu_bucket(struct bootpkg_span table, uint32_t hash)
{
    uint32_t count = load32(table, 0);
    return count ? load32(gnu_buckets(table), 4ull * (hash % count)) : 0;
}

/* The hashes from a symbol's on. The last of each bucket is odd. */
static struct bootpkg_span gnu_chain(struct bootpkg_span table, uint32_t index)
{
    return span_after(gnu_buckets(table),
                      4ull * load32(table, 0) + 4ull * (index - load32(table, 4)));
}

struct bootpkg_span elf_dynamic_symbols(const struct elf *elf)
{
    struct bootpkg_span table = elf->gnu_hash, word;
    uint64_t count = load32(elf->hash, 4);
    if (table.size) {
        struct bootpkg_span buckets = span_first(gnu_buckets(table), 4ull * load32(table, 0));
        uint32_t last = 0;
        while (span_take(&buckets, 4, &word))
            last = load32(word, 0) > last ? load32(word, 0) : last;
        count = last + 1ull;
        for (struct bootpkg_span chain = gnu_chain(table, last);
             last && span_take(&chain, 4, &word) && !(load32(word, 0) & 1);)
            count++;
    }
    return span_first(elf->symbols, count * SYMBOL_SIZE);
}

static bool find_by_gnu_hash(const struct elf *elf, struct bootpkg_span table,
                             struct bootpkg_span name, struct elf_symbol *symbol)
{
    uint32_t hash = gnu_hash(name), index = gnu_bucket(table, hash);
    struct bootpkg_span chain = gnu_chain(table, index), link;
    for (; index && span_take(&chain, 4, &link); index = load32(link, 0) & 1 ? 0 : index + 1)
        if ((load32(link, 0) | 1) == (hash | 1) && defines(elf, index, name, symbol))
            return true;
    return false;
}

bool elf_find_symbol(const struct elf *elf, struct bootpkg_span name, struct elf_symbol *symbol)
{
    if (elf->gnu_hash.size)
        return find_by_gnu_hash(elf, elf->gnu_hash, name, symbol);
    /* The older table is used only for its count of symbols. */
    size_t count = elf_dynamic_symbols(elf).size / SYMBOL_SIZE;
    for (uint32_t index = 1; index < count; index++)
        if (defines(elf, index, name, symbol))
            return true;
    return false;
}

struct elf_exports elf_begin_exports(const struct elf *elf)
{
    uint32_t first = elf->gnu_hash.size ? load32(elf->gnu_hash, 4) : 1;
    return (struct elf_exports){first, (uint32_t)(elf_dynamic_symbols(elf).size / SYMBOL_SIZE),
                                first};
}

/* Whether the symbol's link holds its hash, and its bucket leads to that link. */
static bool is_in_gnu_hash(struct bootpkg_span table, struct elf_exports *exports, uint32_t index,
                           struct bootpkg_span name)
{
    struct bootpkg_span link = gnu_chain(table, index);
    uint32_t hash = gnu_hash(name), start = gnu_bucket(table, hash);
    bool is_reached = link.size >= 4 && start && exports->chain_start <= start && start <= index;
    if (load32(link, 0) & 1)
        exports->chain_start = index + 1;
    return is_reached && (load32(link, 0) | 1) == (hash | 1);
}

bool elf_next_export(const struct elf *elf, struct elf_exports *exports, struct elf_symbol *symbol)
{
    while (exports->index < exports->count) {
        uint32_t index = exports->index++;
        *symbol = elf_symbol(elf, index);
        if ((!elf->gnu_hash.size || is_in_gnu_hash(elf->gnu_hash, exports, index, symbol->name)) &&
            symbol->is_defined && !symbol->is_local)
            return true;
    }
    return false;
}

/* The symbol table does not state its length, so imports are found through their relocations. */
static bool begin_next_table(const struct elf *elf, struct elf_imports *imports)
{
    static const struct {
        uint8_t tag, size_tag;
    } tables[] = {{TAG_RELA, TAG_RELA_SIZE}, {TAG_REL, TAG_REL_SIZE}, {TAG_PLT, TAG_PLT_SIZE}};
    if (imports->tables_begun == COUNT_OF(tables))
        return false;
    uint64_t tag = tables[imports->tables_begun].tag;
    uint64_t kind = tag == TAG_PLT ? elf_dynamic(elf, TAG_PLT_KIND) : tag;
    imports->entry_size = kind == TAG_REL ? REL_SIZE : RELA_SIZE;
    imports->rest =
        span_first(elf_table(elf, tag), elf_dynamic(elf, tables[imports->tables_begun++].size_tag));
    return true;
}

bool elf_next_import(const struct elf *elf, struct elf_imports *imports, struct bootpkg_span *name)
{
    do {
        for (struct bootpkg_span entry;
             imports->rest.size && span_take(&imports->rest, imports->entry_size, &entry);) {
            struct elf_symbol symbol = elf_symbol(elf, load32(entry, RELOCATION_SYMBOL));
            *name = symbol.name;
            if (!symbol.is_defined && !symbol.is_local && !symbol.is_weak)
                return true;
        }
    } while (begin_next_table(elf, imports));
    return false;
}

static struct bootpkg_span section_contents(const struct elf *elf, struct bootpkg_span header)
{
    return span_first(span_after(elf->bytes, load64(header, 24)), load64(header, 32));
}

static struct elf_function search(struct bootpkg_span symbols, struct bootpkg_span strings,
                                  uint64_t address)
{
    for (struct bootpkg_span symbol; span_take(&symbols, SYMBOL_SIZE, &symbol);) {
        if (!elf_is_function(symbol) || !load16(symbol, 6) || address < load64(symbol, 8) ||
            address - load64(symbol, 8) >= load64(symbol, 16))
            continue;
        struct bootpkg_span name = span_after(strings, load32(symbol, 0));
        return (struct elf_function){span_split(&name, 0), load64(symbol, 8)};
    }
    return (struct elf_function){0};
}

struct elf_function elf_function_at(const struct elf *elf, uint64_t address)
{
    struct bootpkg_span header;
    for (uint32_t i = 0; (header = elf_section_header(elf->bytes, i)).size; i++)
        if (load32(header, 4) == SECTION_SYMBOLS)
            return search(section_contents(elf, header),
                          section_contents(elf, elf_section_header(elf->bytes, load32(header, 40))),
                          address);
    return search(elf_dynamic_symbols(elf), elf->strings, address);
}
