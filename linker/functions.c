#include "linker/functions.h"
#include "linker/symbols.h"

enum {
    SECTION_SYMBOLS = 2
};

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
