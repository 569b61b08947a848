#include "tool/edit/stale.h"
#include "tool/support/report.h"

/* Both lead to the new build's entry. */
struct successors {
    struct map by_name, by_old_hash;
};

static void note_old_build(struct successors *successors, const char *name,
                           const struct bootpkg_hash *hash)
{
    struct index_entry *successor = name ? map_get(&successors->by_name, bootpkg_text(name)) : NULL;
    if (successor)
        *map_slot(&successors->by_old_hash, KEY(*hash)) = successor;
}

static void warn_of_parent(const struct successors *successors,
                           const struct catalog_package *parent)
{
    FOR_EACH (child, parent->subpackages) {
        const struct index_entry *fresh = map_get(&successors->by_old_hash, KEY(child->hash));
        if (!fresh)
            fresh = map_get(&successors->by_name, bootpkg_text(child->name));
        if (!fresh || span_equal(KEY(fresh->hash), KEY(child->hash)))
            continue;
        /* The new build may hold a namesake on purpose. */
        if (span_equal(KEY(fresh->hash), KEY(parent->hash)))
            continue;
        warn("%s still uses another build of '%s', as its subpackage '%s'; package that parent "
             "again with --subpackage, and replace it too",
             join(package_chain(parent), " -> "), index_label(fresh), child->name);
    }
}

void warn_of_stale_subpackages(const struct catalog *catalog, index_entries fresh,
                               index_entries dropped)
{
    struct successors successors = {0};
    FOR_EACH (entry, fresh)
        *map_slot(&successors.by_name, bootpkg_text(index_label(entry))) = entry;
    FOR_EACH (each, catalog->packages) {
        if ((*each)->package.is_packaged)
            note_old_build(&successors, own_package_name(&(*each)->package, NULL), &(*each)->hash);
    }
    FOR_EACH (entry, dropped)
        note_old_build(&successors, index_label(entry), &entry->hash);
    FOR_EACH (parent, catalog->packages)
        warn_of_parent(&successors, *parent);
}
