#include "tool/image/rehearsal.h"

typedef LIST(struct code *) code_list;

/* A module's `defines` takes no context. */
static struct symbols *all_symbols;
static struct bootpkg_span bound_ifunc;

static bool note_binding(struct bootpkg_span name)
{
    if (is_marked(all_symbols, symbol_named(all_symbols, name)))
        bound_ifunc = name;
    return true;
}

/* Mark each name whose first definition is an ifunc. False if the files have no ifunc at all. */
static bool mark_ifuncs(struct symbols *symbols, code_list files)
{
    bool has_any = false;
    clear_marks(symbols);
    for (size_t i = files.count; i-- > 0;) {
        const struct exports *exports = &files.items[i]->exports;
        for (size_t j = 0; has_any && j < exports->all.count; j++)
            unmark_symbol(exports->all.items[j]);
        FOR_EACH (symbol, exports->indirect)
            mark_symbol(symbols, *symbol);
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
        plan->modules[i].defines = note_binding;
        /* But for ifuncs, a file that has been linked once can be linked with any others. */
        if (files.items[i]->has_been_linked && !has_ifuncs)
            plan->modules[i].elf.dynamic = NO_SPAN;
    }
    all_symbols = &codes->symbols;
    bound_ifunc = NO_SPAN;
    TRY(rehearse_link(plan, error));
    if (bound_ifunc.data)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "%.*s: '%.*s' is an ifunc, which is not supported",
                    SPAN(plan->modules[0].name), SPAN(bound_ifunc));
    FOR_EACH (code, files)
        (*code)->has_been_linked = true;
    return BOOTPKG_OK;
}
