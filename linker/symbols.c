#include "linker/symbols.h"

/* Offsets in a symbol, and in the two kinds of hash table. */
enum {
    SYMBOL_NAME = 0,
    SYMBOL_INFO = 4,
    SYMBOL_VISIBILITY = 5,
    SYMBOL_SECTION = 6,
    SYMBOL_VALUE = 8,
    SYMBOL_SIZE = 16,
    SYMBOL_ENTRY_SIZE = 24
};
enum {
    OLD_HASH_SYMBOL_COUNT = 4
};
enum {
    GNU_BUCKET_COUNT = 0,
    GNU_FIRST_SYMBOL = 4,
    GNU_FILTER_WORDS = 8,
    GNU_HEADER_SIZE = 16
};

enum {
    INFO_TYPE_MASK = 0xf,
    INFO_BINDING_SHIFT = 4,
    TYPE_FUNCTION = 2,
    TYPE_INDIRECT = 10,
    BINDING_LOCAL = 0,
    BINDING_WEAK = 2,
    VISIBILITY_MASK = 3,
    VISIBILITY_PROTECTED = 3,
    MAX_NAME_SIZE = 4096,
    SECTION_UNDEFINED = 0,
    SECTION_ABSOLUTE = 0xfff1,
    FIRST_REAL_SYMBOL = 1 /* every table starts with a null one */
};

/*
 * In a GNU hash table, a bucket holds the index of the symbol that starts its chain. Each symbol
 * from `first_symbol` on has a link: its name's hash, with the lowest bit set if the chain ends.
 */
struct gnu_table {
    uint32_t bucket_count, first_symbol;
    struct bootpkg_span buckets, links;
};
enum {
    GNU_WORD_SIZE = 4, /* of a bucket or a link */
    GNU_FILTER_WORD_SIZE = 8,
    GNU_CHAIN_END = 1,
    GNU_HASH_SEED = 5381,
    GNU_HASH_FACTOR = 33
};

/* One of no size is not: it may be a label that ends the code. */
static bool is_function(struct bootpkg_span entry)
{
    return (load8(entry, SYMBOL_INFO) & INFO_TYPE_MASK) == TYPE_FUNCTION &&
           load64(entry, SYMBOL_SIZE);
}

static struct bootpkg_span symbol_entry(const struct elf *elf, uint32_t index)
{
    return span_after(elf->symbols, (uint64_t)index * SYMBOL_ENTRY_SIZE);
}

struct elf_symbol elf_symbol(const struct elf *elf, uint32_t index)
{
    struct bootpkg_span entry = symbol_entry(elf, index);
    unsigned type = load8(entry, SYMBOL_INFO) & INFO_TYPE_MASK;
    unsigned binding = load8(entry, SYMBOL_INFO) >> INFO_BINDING_SHIFT;
    unsigned visibility = load8(entry, SYMBOL_VISIBILITY) & VISIBILITY_MASK;
    unsigned section = load16(entry, SYMBOL_SECTION);
    return (struct elf_symbol){.name = elf_string(elf, load32(entry, SYMBOL_NAME)),
                               .version = elf_version_of(elf, index),
                               .value = load64(entry, SYMBOL_VALUE),
                               .is_defined = section != SECTION_UNDEFINED,
                               .is_absolute = section == SECTION_ABSOLUTE,
                               .is_local = binding == BINDING_LOCAL,
                               .is_weak = binding == BINDING_WEAK,
                               .is_function = is_function(entry),
                               .is_protected = visibility == VISIBILITY_PROTECTED,
                               .is_indirect = type == TYPE_INDIRECT};
}

static bool is_export(const struct elf_symbol *symbol)
{
    return symbol->is_defined && !symbol->is_local;
}

static bool is_export_named(const struct elf *elf, uint32_t index, struct bootpkg_span name,
                            struct bootpkg_span version, struct elf_symbol *symbol)
{
    /* Most names differ at once, and then their ends need not be sought. */
    uint32_t name_offset = load32(symbol_entry(elf, index), SYMBOL_NAME);
    if (!span_starts_with(span_after(elf->strings, name_offset), name))
        return false;
    *symbol = elf_symbol(elf, index);
    return is_export(symbol) && span_equal(symbol->name, name) && offers_version(symbol, version);
}

static uint32_t gnu_hash(struct bootpkg_span name)
{
    uint32_t hash = GNU_HASH_SEED;
    for (size_t i = 0; i < name.size; i++)
        hash = hash * GNU_HASH_FACTOR + name.data[i];
    return hash;
}

static struct gnu_table gnu_table(const struct elf *elf)
{
    uint32_t bucket_count = load32(elf->gnu_hash, GNU_BUCKET_COUNT);
    uint64_t buckets_size = (uint64_t)bucket_count * GNU_WORD_SIZE;
    uint64_t filter_size = (uint64_t)load32(elf->gnu_hash, GNU_FILTER_WORDS) * GNU_FILTER_WORD_SIZE;
    struct bootpkg_span rest = span_after(elf->gnu_hash, GNU_HEADER_SIZE + filter_size);
    return (struct gnu_table){.bucket_count = bucket_count,
                              .first_symbol = load32(elf->gnu_hash, GNU_FIRST_SYMBOL),
                              .buckets = span_first(rest, buckets_size),
                              .links = span_after(rest, buckets_size)};
}

/* The symbol at which the search for a hash starts; 0 if there is none. */
static uint32_t gnu_bucket(const struct gnu_table *table, uint32_t hash)
{
    if (!table->bucket_count)
        return 0;
    return load32(table->buckets, (uint64_t)(hash % table->bucket_count) * GNU_WORD_SIZE);
}

/* False if the symbol has none. */
static bool gnu_link(const struct gnu_table *table, uint32_t index, uint32_t *link)
{
    struct bootpkg_span word;
    uint64_t offset = (uint64_t)(index - table->first_symbol) * GNU_WORD_SIZE;
    bool exists = span_slice(table->links, offset, GNU_WORD_SIZE, &word);
    *link = load32(word, 0);
    return index && exists;
}

static bool holds_hash(uint32_t link, uint32_t hash)
{
    return (link | GNU_CHAIN_END) == (hash | GNU_CHAIN_END);
}

/* The symbol that ends the last chain. */
static uint32_t gnu_last_symbol(const struct elf *elf)
{
    struct gnu_table table = gnu_table(elf);
    uint32_t last = 0, link;
    for (struct bootpkg_span rest = table.buckets, bucket;
         span_take(&rest, GNU_WORD_SIZE, &bucket);)
        if (load32(bucket, 0) > last)
            last = load32(bucket, 0);
    while (last < UINT32_MAX && gnu_link(&table, last, &link) && !(link & GNU_CHAIN_END))
        last++;
    return last;
}

/* The dynamic symbol table does not state its length, so that comes from a hash table. */
static uint32_t symbol_count(const struct elf *elf)
{
    uint64_t count = load32(elf->hash, OLD_HASH_SYMBOL_COUNT);
    if (elf->gnu_hash.size)
        count = (uint64_t)gnu_last_symbol(elf) + 1;
    return (uint32_t)min_size(count, elf->symbols.size / SYMBOL_ENTRY_SIZE);
}

static bool find_by_gnu_hash(const struct elf *elf, struct bootpkg_span name,
                             struct bootpkg_span version, struct elf_symbol *symbol)
{
    struct gnu_table table = gnu_table(elf);
    uint32_t hash = gnu_hash(name), link;
    for (uint32_t index = gnu_bucket(&table, hash); gnu_link(&table, index, &link); index++) {
        if (holds_hash(link, hash) && is_export_named(elf, index, name, version, symbol))
            return true;
        if (link & GNU_CHAIN_END)
            break;
    }
    return false;
}

bool elf_find_version(const struct elf *elf, struct bootpkg_span name, struct bootpkg_span version,
                      struct elf_symbol *symbol)
{
    if (elf->gnu_hash.size)
        return find_by_gnu_hash(elf, name, version, symbol);
    /* The older table is used only for its count of symbols. */
    uint32_t count = symbol_count(elf);
    for (uint32_t index = FIRST_REAL_SYMBOL; index < count; index++)
        if (is_export_named(elf, index, name, version, symbol))
            return true;
    return false;
}

struct elf_exports elf_begin_exports(const struct elf *elf)
{
    uint32_t first = elf->gnu_hash.size ? gnu_table(elf).first_symbol : FIRST_REAL_SYMBOL;
    return (struct elf_exports){.index = first, .count = symbol_count(elf), .chain_start = first};
}

/* Whether the symbol's link holds its hash, and its bucket leads to that link. */
static bool is_in_gnu_hash(const struct elf *elf, struct elf_exports *exports, uint32_t index,
                           struct bootpkg_span name)
{
    struct gnu_table table = gnu_table(elf);
    uint32_t hash = gnu_hash(name), link;
    uint32_t search_start = gnu_bucket(&table, hash);
    if (!gnu_link(&table, index, &link))
        return false;
    bool is_reached = search_start && exports->chain_start <= search_start && search_start <= index;
    if (link & GNU_CHAIN_END)
        exports->chain_start = index + 1;
    return is_reached && holds_hash(link, hash);
}

bool elf_next_export(const struct elf *elf, struct elf_exports *exports, struct elf_symbol *symbol)
{
    while (exports->index < exports->count) {
        uint32_t index = exports->index++;
        *symbol = elf_symbol(elf, index);
        if (elf->gnu_hash.size && !is_in_gnu_hash(elf, exports, index, symbol->name))
            continue;
        if (is_export(symbol))
            return true;
    }
    return false;
}

/* A hash table need not cover imports, so they are found through their relocations. */
static bool begin_next_table(const struct elf *elf, struct elf_imports *imports)
{
    const struct table_tags tables[] = {RELA_TAGS, REL_TAGS, PLT_TAGS};
    if (imports->tables_begun == COUNT_OF(tables))
        return false;
    struct table_tags tags = tables[imports->tables_begun++];
    uint64_t kind = tags.address == TAG_PLT ? elf_dynamic(elf, TAG_PLT_KIND) : tags.address;
    imports->entry_size = kind == TAG_REL ? REL_SIZE : RELA_SIZE;
    imports->rest = span_first(elf_table(elf, tags.address), elf_dynamic(elf, tags.size));
    return true;
}

static bool next_relocation(const struct elf *elf, struct elf_imports *imports,
                            struct bootpkg_span *entry)
{
    while (!imports->rest.size || !span_take(&imports->rest, imports->entry_size, entry))
        if (!begin_next_table(elf, imports))
            return false;
    return true;
}

bool elf_next_import(const struct elf *elf, struct elf_imports *imports, struct bootpkg_span *name)
{
    for (struct bootpkg_span entry; next_relocation(elf, imports, &entry);) {
        struct elf_symbol symbol = elf_symbol(elf, load32(entry, RELOCATION_SYMBOL));
        *name = symbol.name;
        if (!symbol.is_defined && !symbol.is_local && !symbol.is_weak)
            return true;
    }
    return false;
}

struct bootpkg_span elf_symbol_in_slot(const struct elf *elf, uint64_t slot)
{
    struct elf_imports imports = {0};
    for (struct bootpkg_span entry; next_relocation(elf, &imports, &entry);)
        if (load64(entry, RELOCATION_ADDRESS) == slot)
            return elf_symbol(elf, load32(entry, RELOCATION_SYMBOL)).name;
    return NO_SPAN;
}

static size_t leading_underscores(struct bootpkg_span name)
{
    size_t count = 0;
    while (load8(name, count) == '_')
        count++;
    return count;
}

static struct elf_function function_among(struct bootpkg_span symbols, struct bootpkg_span strings,
                                          uint64_t address)
{
    struct elf_function best = {0};
    for (struct bootpkg_span entry; span_take(&symbols, SYMBOL_ENTRY_SIZE, &entry);) {
        uint64_t start = load64(entry, SYMBOL_VALUE);
        if (!is_function(entry) || load16(entry, SYMBOL_SECTION) == SECTION_UNDEFINED)
            continue;
        if (address < start || address - start >= load64(entry, SYMBOL_SIZE))
            continue;
        struct bootpkg_span rest =
            span_first(span_after(strings, load32(entry, SYMBOL_NAME)), MAX_NAME_SIZE);
        struct bootpkg_span name = span_split(&rest, 0);
        if (!best.name.size || leading_underscores(name) < leading_underscores(best.name))
            best = (struct elf_function){.name = name, .address = start};
    }
    return best;
}

struct elf_function elf_function_at(const struct elf *elf, uint64_t address)
{
    struct elf_section section, strings;
    for (uint32_t i = 0; elf_section(elf, i, &section); i++) {
        if (section.type != SECTION_SYMBOLS)
            continue;
        elf_section(elf, section.link, &strings);
        return function_among(section.contents, strings.contents, address);
    }
    uint64_t size = (uint64_t)symbol_count(elf) * SYMBOL_ENTRY_SIZE;
    return function_among(span_first(elf->symbols, size), elf->strings, address);
}
