#include "tool/check/code.h"
#include "tool/support/report.h"
#include <search.h>
#include <stdlib.h>

static int compare_names(const void *a, const void *b)
{
    return bootpkg_span_compare(((const struct name *)a)->text, ((const struct name *)b)->text);
}

/* A map would copy each name, and a small file can hold many long ones that overlap. */
struct name *intern_name(struct names *names, struct bootpkg_span text)
{
    struct name wanted = {.text = text};
    struct name **found = tsearch(&wanted, &names->tree, compare_names);
    if (!found)
        die_of_memory();
    if (*found == &wanted)
        *found = NEW(struct name, .text = text);
    return *found;
}

static name_list list_imports(struct names *symbols, const struct elf *elf)
{
    name_list list = {0};
    struct elf_imports imports = {0};
    clear_marks(symbols);
    for (struct bootpkg_span text; elf_next_import(elf, &imports, &text);) {
        struct name *name = intern_name(symbols, text);
        if (mark_name(symbols, name) && !is_system_call(text))
            APPEND(list, name);
    }
    return list;
}

static int compare_exports(const void *a, const void *b)
{
    const struct code_export *left = a, *right = b;
    int order = bootpkg_span_compare(left->symbol.name, right->symbol.name);
    return order ? order : bootpkg_span_compare(left->version, right->version);
}

static enum bootpkg_status list_exports(struct names *symbols, struct code *code,
                                        struct bootpkg_error *error)
{
    const struct elf *elf = &code->elf;
    struct elf_exports position = elf_begin_exports(elf);
    clear_marks(symbols);
    for (struct elf_symbol symbol; elf_next_export(elf, &position, &symbol);) {
        if (symbol.is_function && !symbol.is_absolute && !elf_is_code(elf, symbol.value))
            return FAIL(error, BOOTPKG_MALFORMED, "its function '%.*s' lies outside its code",
                        SPAN(symbol.name));
        struct name *name = intern_name(symbols, symbol.name);
        struct bootpkg_span version = symbol.version.name;
        if (!symbol.version.is_hidden && mark_name(symbols, name))
            APPEND(code->exports, (struct code_export){name, NO_SPAN, symbol});
        if (version.size)
            APPEND(code->exports, (struct code_export){name, version, symbol});
        if (version.size || !can_bind_to(&symbol))
            code->has_choosy_export = true;
    }
    SORT(code->exports, compare_exports);
    return BOOTPKG_OK;
}

static const struct code_export *listed_as(const struct code *code, struct bootpkg_span name,
                                           struct bootpkg_span version)
{
    const struct code_export key = {.symbol.name = name, .version = version};
    if (!code->exports.count)
        return NULL;
    return bsearch(&key, code->exports.items, code->exports.count, sizeof key, compare_exports);
}

bool find_export(const void *context, const struct elf_symbol *wanted, struct elf_symbol *found)
{
    const struct code_export *listed = listed_as(context, wanted->name, wanted->version.name);
    if (!listed)
        listed = listed_as(context, wanted->name, NO_SPAN);
    if (!listed)
        return false;
    *found = listed->symbol;
    return offers_version(found, wanted->version.name);
}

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
        APPEND(code->needed, intern_name(&cache->libraries, name));
    if (elf_dynamic(&elf, TAG_SONAME))
        code->soname = elf_string(&elf, elf_dynamic(&elf, TAG_SONAME));

    TRY(check_target(&elf, elf.machine, error));
    TRY(check_segments(&elf, error));
    TRY(check_tables(&elf, error));
    code->imports = list_imports(&cache->symbols, &elf);
    return list_exports(&cache->symbols, code, error);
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
    if (elf_segment_of_type(&code->elf, SEGMENT_STACK).flags & SEGMENT_EXECUTE)
        return "it asks for an executable stack; link it with -z noexecstack";
    return code->elf.dynamic.size ? NULL : "it has no dynamic section";
}
