#include "tool/check/code.h"

/* eu-strip leaves a debug file's segments as they were, so only its sections give it away. */
static bool has_hollow_section(const struct elf *elf)
{
    struct elf_section section;
    for (uint32_t i = 0; elf_section(elf, i, &section); i++)
        if (section.type == SECTION_WITHOUT_BYTES && section.flags & SECTION_EXECUTE &&
            section.size)
            return true;
    return false;
}

static bool has_hollow_segment(const struct elf *elf)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        bool is_hollow = segment.memory_size && !segment.contents.size;
        bool is_code = segment.type == SEGMENT_LOAD && segment.flags & SEGMENT_EXECUTE;
        if (is_hollow && (is_code || segment.type == SEGMENT_DYNAMIC))
            return true;
    }
    return false;
}

/* A debug file often fails to open as well, for reasons that would mislead. */
static enum bootpkg_status open_whole(struct bootpkg_span bytes, struct elf *elf,
                                      struct bootpkg_error *error)
{
    enum bootpkg_status status = elf_open(bytes, elf, error);
    if (!elf->headers.size)
        return status;
    if (has_hollow_section(elf) || (status != BOOTPKG_TRUNCATED && has_hollow_segment(elf)))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "it is a debug-only file: its code and data have been taken out");
    return status;
}

static enum bootpkg_status check_tables(const struct elf *elf, struct bootpkg_error *error)
{
    const struct table_tags tables[] = {RELA_TAGS, REL_TAGS, RELR_TAGS, PLT_TAGS};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        struct bootpkg_span table;
        TRY(elf_relocations(elf, tables[i], &table, error));
        if (elf_dynamic(elf, tables[i].address) && !elf_has_tag(elf, tables[i].size))
            return FAIL(error, BOOTPKG_MALFORMED, "a relocation table's size is not stated");
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status read_code(struct code *code, struct code_cache *cache,
                                     struct bootpkg_span bytes, struct bootpkg_error *error)
{
    struct elf elf;
    TRY(open_whole(bytes, &elf, error));
    code->elf = elf;
    code->kind = program_kind_of(&elf);
    for (struct bootpkg_span cursor = elf.dynamic, name; elf_next_needed(&elf, &cursor, &name);)
        APPEND(code->needed, symbol_named(&cache->libraries, name));
    if (elf_dynamic(&elf, TAG_SONAME))
        code->soname = elf_string(&elf, elf_dynamic(&elf, TAG_SONAME));

    TRY(check_target(&elf, elf.machine, error));
    TRY(check_segments(&elf, error));
    TRY(check_tables(&elf, error));
    code->imports = list_imports(&cache->symbols, &elf);
    return list_exports(&cache->symbols, &elf, &code->exports, error);
}

struct code *examine_code(struct code_cache *cache, struct bootpkg_span bytes)
{
    void **slot = map_slot(&cache->by_place, KEY(bytes));
    if (!*slot) {
        struct code *code = *slot = allocate(1, sizeof *code);
        struct bootpkg_error error;
        if (read_code(code, cache, bytes, &error) != BOOTPKG_OK)
            code->fault = text_from("%s", error.message);
    }
    return *slot;
}

const char *dynamic_linkers_objection(const struct code *code)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(&code->elf, i, &segment); i++)
        if (segment.type == SEGMENT_STACK && segment.flags & SEGMENT_EXECUTE)
            return "it asks for an executable stack; link it with -z noexecstack";
    return code->elf.dynamic.size ? NULL : "it has no dynamic section";
}
