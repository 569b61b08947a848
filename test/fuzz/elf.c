/* Reading an ELF file and its symbols, and linking it against itself. */
#include "linker/calls.h"
#include "linker/link.h"
#include "linker/loadable.h"
#include "test/fuzz/fuzz.h"

enum {
    MOST_EXPORTS_SOUGHT = 16,
    MAX_SEGMENT_SIZE = 1 << 20
};

static void look_up_imports(const struct elf *elf)
{
    struct elf_imports imports = {0};
    struct elf_symbol found;
    touch(elf->symbols);
    for (struct bootpkg_span name; elf_next_import(elf, &imports, &name);) {
        touch(name);
        if (elf_find_symbol(elf, name, &found))
            REQUIRE(found.is_defined && !found.is_local && span_equal(found.name, name));
    }
}

/* The walk and the search agree: on the first exports, and on the name of the last symbol. */
static void look_up_exports(const struct elf *elf)
{
    struct elf_exports exports = elf_begin_exports(elf);
    struct bootpkg_span last = elf_symbol(elf, exports.count - 1).name;
    struct elf_symbol symbol, found;
    bool has_last = false;
    for (size_t i = 0; elf_next_export(elf, &exports, &symbol); i++) {
        if (i < MOST_EXPORTS_SOUGHT && offers_version(&symbol, symbol.version.name))
            REQUIRE(elf_find_version(elf, symbol.name, symbol.version.name, &found));
        if (span_equal(symbol.name, last) && !symbol.version.is_hidden)
            has_last = true;
    }
    REQUIRE(has_last == elf_find_symbol(elf, last, &found));
}

static void name_function(const struct elf *elf, uint64_t address)
{
    struct elf_function function = elf_function_at(elf, address);
    touch(function.name);
    REQUIRE(function.address <= address);
    touch(elf_called_symbol(elf, address));
}

static void allocate_writable_segments(struct module *module)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(&module->elf, i, &segment); i++) {
        if (module->writable_count == MAX_WRITABLE_SEGMENTS)
            return;
        if (is_writable(&segment) && segment.memory_size < MAX_SEGMENT_SIZE)
            module->writable[module->writable_count++] =
                (struct writable_segment){.address = segment.address,
                                          .size = segment.memory_size,
                                          .bytes = calloc(segment.memory_size, 1)};
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct module module = {.name = TEXT("fuzzed")};
    struct bootpkg_error error;
    if (!succeeded(elf_open(span_of(data, size), &module.elf, &error), &error))
        return 0;
    touch(module.elf.interpreter);
    for (struct bootpkg_span cursor = module.elf.dynamic, name;
         elf_next_needed(&module.elf, &cursor, &name);)
        REQUIRE(name.data && name.data[name.size] == 0);
    look_up_imports(&module.elf);
    look_up_exports(&module.elf);
    name_function(&module.elf, module.elf.entry);
    allocate_writable_segments(&module);
    succeeded(link_modules(&module, 1, &error), &error);
    while (module.writable_count)
        free(module.writable[--module.writable_count].bytes);
    return 0;
}
