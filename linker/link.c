#include "linker/link.h"

enum {
    TAG_PLT_SIZE = 2,
    TAG_HASH = 4,
    TAG_SYMBOLS = 6,
    TAG_RELA = 7,
    TAG_RELA_SIZE = 8,
    TAG_INIT = 12,
    TAG_REL = 17,
    TAG_PLT = 23,
    TAG_INIT_ARRAY_SIZE = 27,
    TAG_RELR_SIZE = 35,
    TAG_RELR = 36,
    TAG_GNU_HASH = 0x6ffffef5,
};
enum {
    SYMBOL_SIZE = 24,
    RELA_SIZE = 24,
    BIND_LOCAL = 0,
    BIND_WEAK = 2,
    SECTION_ABSOLUTE = 0xfff1
};
enum {
    X64_ABSOLUTE = 1,
    X64_GLOBAL = 6,
    X64_JUMP = 7,
    X64_RELATIVE = 8
};
enum {
    ARM64_ABSOLUTE = 257,
    ARM64_GLOBAL = 1025,
    ARM64_JUMP = 1026,
    ARM64_RELATIVE = 1027
};

struct symbol {
    struct bootpkg_span name;
    uint64_t address;
    unsigned binding;
    bool is_defined;
};

static struct bootpkg_span table_at(const struct elf *elf, uint64_t tag)
{
    uint64_t address = elf_dynamic(elf, tag);
    return address ? elf_at(elf, address) : NO_SPAN;
}

static struct symbol symbol_at(const struct module *module, uint32_t index)
{
    struct bootpkg_span entry =
        span_after(table_at(&module->elf, TAG_SYMBOLS), (uint64_t)index * SYMBOL_SIZE);
    uint16_t section = load16(entry, 6);
    return (struct symbol){elf_string(&module->elf, load32(entry, 0)),
                           load64(entry, 8) + (section == SECTION_ABSOLUTE ? 0 : module->base),
                           load8(entry, 4) >> 4, section != 0};
}

static bool defines(const struct module *module, uint32_t index, struct bootpkg_span name,
                    struct symbol *symbol)
{
    *symbol = symbol_at(module, index);
    return symbol->is_defined && symbol->binding != BIND_LOCAL && span_equal(symbol->name, name);
}

static bool find_by_gnu_hash(const struct module *module, struct bootpkg_span table,
                             struct bootpkg_span name, struct symbol *symbol)
{
    uint32_t hash = 5381, bucket_count = load32(table, 0), first = load32(table, 4);
    for (size_t i = 0; i < name.size; i++)
        hash = hash * 33 + name.data[i];
    struct bootpkg_span buckets = span_after(table, 16 + 8ull * load32(table, 8));
    uint32_t index = bucket_count ? load32(buckets, 4ull * (hash % bucket_count)) : 0;
    struct bootpkg_span chain = span_after(buckets, 4ull * bucket_count + 4ull * (index - first)),
                        link;
    for (; index && span_take(&chain, 4, &link); index = load32(link, 0) & 1 ? 0 : index + 1)
        if ((load32(link, 0) | 1) == (hash | 1) && defines(module, index, name, symbol))
            return true;
    return false;
}

static bool find_in_module(const struct module *module, struct bootpkg_span name,
                           struct symbol *symbol)
{
    struct bootpkg_span gnu_table = table_at(&module->elf, TAG_GNU_HASH);
    if (gnu_table.size)
        return find_by_gnu_hash(module, gnu_table, name, symbol);
    /* The older table is used only for its count of symbols. */
    size_t count = min_size(load32(table_at(&module->elf, TAG_HASH), 4),
                            table_at(&module->elf, TAG_SYMBOLS).size / SYMBOL_SIZE);
    for (uint32_t index = 1; index < count; index++)
        if (defines(module, index, name, symbol))
            return true;
    return false;
}

static enum bootpkg_status bind(const struct module *modules, size_t count, struct symbol wanted,
                                uint64_t *address, struct bootpkg_error *error)
{
    struct symbol found;
    for (size_t i = 0; wanted.binding != BIND_LOCAL && i < count; i++) {
        if (find_in_module(&modules[i], wanted.name, &found)) {
            *address = found.address;
            return BOOTPKG_OK;
        }
    }
    *address = wanted.is_defined ? wanted.address : 0;
    if (wanted.is_defined || wanted.binding == BIND_WEAK)
        return BOOTPKG_OK;
    return FAIL(error, BOOTPKG_NOT_FOUND, "undefined symbol '%.*s'", SPAN(wanted.name));
}

/* Store `value` in the word at `address`, or add it to what is there. */
static enum bootpkg_status patch(const struct module *module, uint64_t address, uint64_t value,
                                 bool add, struct bootpkg_error *error)
{
    for (size_t i = 0; i < module->writable_count; i++) {
        const struct writable_segment *segment = &module->writable[i];
        struct bootpkg_span word;
        if (span_slice(span_of(segment->bytes, segment->size), address - segment->address,
                       sizeof value, &word)) {
            value += add ? load64(word, 0) : 0;
            memcpy(segment->bytes + (address - segment->address), &value, sizeof value);
            return BOOTPKG_OK;
        }
    }
    return FAIL(error, BOOTPKG_MALFORMED, "a relocation at 0x%lx is outside the writable segments",
                address);
}

static enum bootpkg_status relocations(const struct elf *elf, uint64_t tag, uint64_t size_tag,
                                       struct bootpkg_span *table, struct bootpkg_error *error)
{
    if (!span_slice(table_at(elf, tag), 0, elf_dynamic(elf, size_tag), table))
        return FAIL(error, BOOTPKG_TRUNCATED, "a relocation table is truncated");
    return BOOTPKG_OK;
}

static enum bootpkg_status apply_rela(const struct module *modules, size_t count,
                                      const struct module *module, struct bootpkg_span table,
                                      struct bootpkg_error *error)
{
    for (struct bootpkg_span entry; span_take(&table, RELA_SIZE, &entry);) {
        uint32_t type = load32(entry, 8);
        uint64_t value = module->base;
        if (type == 0)
            continue;
        if (type == X64_ABSOLUTE || type == X64_GLOBAL || type == X64_JUMP ||
            type == ARM64_ABSOLUTE || type == ARM64_GLOBAL || type == ARM64_JUMP)
            TRY(bind(modules, count, symbol_at(module, load32(entry, 12)), &value, error));
        else if (type != X64_RELATIVE && type != ARM64_RELATIVE)
            return FAIL(error, BOOTPKG_UNSUPPORTED, "relocation type %u is not supported", type);
        TRY(patch(module, load64(entry, 0), value + load64(entry, 16), false, error));
    }
    return BOOTPKG_OK;
}

/* An even word is an address to relocate; an odd one is a bitmap of the 63 words that follow. */
static enum bootpkg_status apply_relr(const struct module *module, struct bootpkg_span table,
                                      struct bootpkg_error *error)
{
    uint64_t next = 0;
    for (struct bootpkg_span entry; span_take(&table, 8, &entry);) {
        uint64_t word = load64(entry, 0), address = word & 1 ? next : word;
        next = address + (word & 1 ? 63 * 8 : 8);
        for (uint64_t bits = word & 1 ? word >> 1 : 1; bits; bits >>= 1, address += 8)
            if (bits & 1)
                TRY(patch(module, address, module->base, true, error));
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status link_module(const struct module *modules, size_t count,
                                       const struct module *module, struct bootpkg_error *error)
{
    const struct elf *elf = &module->elf;
    struct bootpkg_span table;
    if (elf_dynamic(elf, TAG_INIT) || elf_dynamic(elf, TAG_INIT_ARRAY_SIZE) ||
        elf_dynamic(elf, TAG_REL))
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "initializers and REL relocations are not supported");
    TRY(relocations(elf, TAG_RELR, TAG_RELR_SIZE, &table, error));
    TRY(apply_relr(module, table, error));
    TRY(relocations(elf, TAG_RELA, TAG_RELA_SIZE, &table, error));
    TRY(apply_rela(modules, count, module, table, error));
    TRY(relocations(elf, TAG_PLT, TAG_PLT_SIZE, &table, error));
    return apply_rela(modules, count, module, table, error);
}

enum bootpkg_status link_modules(const struct module *modules, size_t count,
                                 struct bootpkg_error *error)
{
    for (size_t i = 0; i < count; i++) {
        enum bootpkg_status status = link_module(modules, count, &modules[i], error);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "%.*s", SPAN(modules[i].name));
    }
    return BOOTPKG_OK;
}
