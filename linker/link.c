#include "linker/link.h"

/* Types of relocation. */
enum {
    NO_RELOCATION = 0
};
enum {
    X64_ABSOLUTE = 1,
    X64_COPY = 5,
    X64_GLOBAL = 6,
    X64_JUMP = 7,
    X64_RELATIVE = 8,
    X64_INDIRECT = 37
};
enum {
    ARM64_ABSOLUTE = 257,
    ARM64_COPY = 1024,
    ARM64_GLOBAL = 1025,
    ARM64_JUMP = 1026,
    ARM64_RELATIVE = 1027,
    ARM64_INDIRECT = 1032
};

/* An even word of RELR is an address to relocate. An odd one is a bitmap of the words after it. */
enum {
    WORD_SIZE = 8,
    RELR_IS_BITMAP = 1,
    WORDS_PER_BITMAP = 63
};

static enum bootpkg_status address_in(const struct module *module, struct elf_symbol symbol,
                                      uint64_t *address, struct bootpkg_error *error)
{
    if (!can_bind_to(&symbol))
        return FAIL(error, BOOTPKG_UNSUPPORTED, "'%.*s' is an ifunc, which is not supported",
                    SPAN(symbol.name));
    *address = symbol.value + (symbol.is_absolute ? 0 : module->base);
    return BOOTPKG_OK;
}

static bool find_in(const struct module *module, const struct elf_symbol *wanted,
                    struct elf_symbol *found)
{
    if (module->find_symbol)
        return module->find_symbol(module->context, wanted, found);
    return elf_find_version(&module->elf, wanted->name, wanted->version.name, found);
}

static bool binds_to_itself(const struct elf *elf, const struct elf_symbol *symbol)
{
    return symbol->is_local || (symbol->is_defined && (symbol->is_protected || elf->is_symbolic));
}

static enum bootpkg_status bind(const struct module *modules, size_t count,
                                const struct module *module, uint32_t index, uint64_t *address,
                                struct bootpkg_error *error)
{
    struct elf_symbol wanted = elf_symbol(&module->elf, index);
    for (size_t i = 0; !binds_to_itself(&module->elf, &wanted) && i < count; i++) {
        struct elf_symbol found;
        if (find_in(&modules[i], &wanted, &found))
            return address_in(&modules[i], found, address, error);
    }
    if (wanted.is_defined)
        return address_in(module, wanted, address, error);
    *address = 0;
    if (wanted.is_weak)
        return BOOTPKG_OK;
    if (wanted.version.name.size)
        return FAIL(error, BOOTPKG_NOT_FOUND,
                    "undefined symbol '%.*s', in the version %.*s that it was linked against",
                    SPAN(wanted.name), SPAN(wanted.version.name));
    return FAIL(error, BOOTPKG_NOT_FOUND, "undefined symbol '%.*s'", SPAN(wanted.name));
}

/* `*word` is null if the module's relocations are only being checked. */
static enum bootpkg_status find_word(const struct module *module, uint64_t address, uint8_t **word,
                                     struct bootpkg_error *error)
{
    for (size_t i = 0; i < module->writable_count; i++) {
        const struct writable_segment *segment = &module->writable[i];
        uint64_t offset = address - segment->address;
        if (offset >= segment->size || segment->size - offset < WORD_SIZE)
            continue;
        *word = segment->bytes ? segment->bytes + offset : NULL;
        return BOOTPKG_OK;
    }
    return FAIL(error, BOOTPKG_MALFORMED,
                "a relocation at 0x%lx is outside the writable segments; compile it with -fPIC, "
                "and link it with -z text",
                address);
}

static enum bootpkg_status set_word(const struct module *module, uint64_t address, uint64_t value,
                                    struct bootpkg_error *error)
{
    uint8_t *word;
    TRY(find_word(module, address, &word, error));
    if (word)
        memcpy(word, &value, sizeof value);
    return BOOTPKG_OK;
}

static enum bootpkg_status add_base_to_word(const struct module *module, uint64_t address,
                                            struct bootpkg_error *error)
{
    uint8_t *word;
    TRY(find_word(module, address, &word, error));
    if (word) {
        uint64_t value = module->base + unaligned_number(word, WORD_SIZE);
        memcpy(word, &value, sizeof value);
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status refuse_relocation(const struct elf *elf, struct bootpkg_span entry,
                                             struct bootpkg_error *error)
{
    uint32_t type = load32(entry, RELOCATION_TYPE);
    struct bootpkg_span name = elf_symbol(elf, load32(entry, RELOCATION_SYMBOL)).name;
    if (type == X64_COPY || type == ARM64_COPY)
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "it wants its own copy of a library's variable '%.*s'; compile it with -fPIC, "
                    "and not -fPIE",
                    SPAN(name));
    if (type == X64_INDIRECT || type == ARM64_INDIRECT)
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "it has an ifunc, as target_clones makes, and those are not supported");
    return FAIL(error, BOOTPKG_UNSUPPORTED,
                "relocation type %u is not supported; compile it with -fPIC, and with no "
                "thread-local variable",
                type);
}

static enum bootpkg_status apply_rela(const struct module *modules, size_t count,
                                      const struct module *module, struct bootpkg_span table,
                                      struct bootpkg_error *error)
{
    for (struct bootpkg_span entry; span_take(&table, RELA_SIZE, &entry);) {
        uint32_t type = load32(entry, RELOCATION_TYPE);
        uint64_t value;
        switch (type) {
        case NO_RELOCATION:
            continue;
        case X64_RELATIVE:
        case ARM64_RELATIVE:
            value = module->base;
            break;
        case X64_ABSOLUTE:
        case X64_GLOBAL:
        case X64_JUMP:
        case ARM64_ABSOLUTE:
        case ARM64_GLOBAL:
        case ARM64_JUMP:
            TRY(bind(modules, count, module, load32(entry, RELOCATION_SYMBOL), &value, error));
            break;
        default:
            return refuse_relocation(&module->elf, entry, error);
        }
        value += load64(entry, RELOCATION_ADDEND);
        TRY(set_word(module, load64(entry, RELOCATION_ADDRESS), value, error));
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status apply_relr(const struct module *module, struct bootpkg_span table,
                                      struct bootpkg_error *error)
{
    uint64_t next = 0;
    for (struct bootpkg_span entry; span_take(&table, WORD_SIZE, &entry);) {
        uint64_t word = load64(entry, 0);
        if (!(word & RELR_IS_BITMAP)) {
            TRY(add_base_to_word(module, word, error));
            next = word + WORD_SIZE;
            continue;
        }
        for (uint64_t bits = word >> 1, address = next; bits; bits >>= 1, address += WORD_SIZE)
            if (bits & 1)
                TRY(add_base_to_word(module, address, error));
        next += WORDS_PER_BITMAP * WORD_SIZE;
    }
    return BOOTPKG_OK;
}

enum bootpkg_status link_module(const struct module *modules, size_t count,
                                const struct module *module, struct bootpkg_error *error)
{
    const struct elf *elf = &module->elf;
    struct bootpkg_span table;
    TRY(elf_relocations(elf, RELR_TAGS, &table, error));
    TRY(apply_relr(module, table, error));
    TRY(elf_relocations(elf, RELA_TAGS, &table, error));
    TRY(apply_rela(modules, count, module, table, error));
    TRY(elf_relocations(elf, PLT_TAGS, &table, error));
    return apply_rela(modules, count, module, table, error);
}

enum bootpkg_status link_modules(const struct module *modules, size_t count,
                                 struct bootpkg_error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (modules[i].is_linked)
            continue;
        enum bootpkg_status status = link_module(modules, count, &modules[i], error);
        if (status != BOOTPKG_OK)
            return BLAME(error, status, "%.*s", SPAN(modules[i].name));
    }
    return BOOTPKG_OK;
}
