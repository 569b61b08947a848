#include "tool/check/rehearsal.h"

typedef LIST(struct code *) code_list;

/* Every name is defined, so all that is left to tell is which are ifuncs. */
static bool define_any(void *symbols, struct bootpkg_span name, struct elf_symbol *symbol)
{
    *symbol = (struct elf_symbol){.name = name,
                                  .is_indirect = is_marked(symbols, intern_name(symbols, name))};
    return true;
}

/* Mark each name whose first definition is an ifunc. False if the files have no ifunc at all. */
static bool mark_ifuncs(struct names *symbols, code_list files)
{
    bool has_any = false;
    clear_marks(symbols);
    for (size_t i = files.count; i-- > 0;) {
        const struct exports *exports = &files.items[i]->exports;
        for (size_t j = 0; has_any && j < exports->all.count; j++)
            unmark_name(exports->all.items[j]);
        FOR_EACH (symbol, exports->indirect)
            mark_name(symbols, *symbol);
        has_any = has_any || exports->indirect.count;
    }
    return has_any;
}

enum bootpkg_status rehearse_quickly(struct code_cache *codes, struct plan *plan,
                                     struct bootpkg_error *error)
{
    code_list files = {0};
    for (size_t i = 0; i < plan->count; i++)
        APPEND(files, examine_code(codes, plan->modules[i].elf.bytes));
    bool has_ifuncs = mark_ifuncs(&codes->symbols, files);
    for (size_t i = 0; i < files.count; i++) {
        plan->modules[i].defines = define_any;
        plan->modules[i].context = &codes->symbols;
        /* But for ifuncs, a file that has been linked once can be linked with any others. */
        if (files.items[i]->has_been_linked && !has_ifuncs)
            plan->modules[i].elf.dynamic = NO_SPAN;
    }
    TRY(rehearse_link(plan, error));
    FOR_EACH (code, files)
        (*code)->has_been_linked = true;
    return BOOTPKG_OK;
}
