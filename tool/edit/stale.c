#include "tool/edit/stale.h"
#include "tool/support/report.h"

/* Both lead to the new build's entry. */
struct successors {
    struct map by_name, by_old_hash;
};

/* Null if nothing takes the subpackage's place. */
static const struct index_entry *successor_of(const struct successors *successors,
                                              const struct catalog *catalog,
                                              const struct index_entry *child)
{
    const struct index_entry *successor = map_get(&successors->by_old_hash, KEY(child->hash));
    if (!successor)
        successor = map_get(&successors->by_name, bootpkg_text(child->name));
    if (successor)
        return successor;
    const struct catalog_package *package = map_get(&catalog->by_hash, KEY(child->hash));
    const char *name =
        package->package.is_packaged ? own_package_name(&package->package, NULL) : NULL;
    return name ? map_get(&successors->by_name, bootpkg_text(name)) : NULL;
}

static void warn_of_parent(const struct successors *successors, const struct catalog *catalog,
                           const struct catalog_package *parent)
{
    FOR_EACH (child, parent->subpackages) {
        const struct index_entry *fresh = successor_of(successors, catalog, child);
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
    FOR_EACH (entry, dropped) {
        struct index_entry *successor =
            map_get(&successors.by_name, bootpkg_text(index_label(entry)));
        if (successor)
            *map_slot(&successors.by_old_hash, KEY(entry->hash)) = successor;
    }
    FOR_EACH (parent, catalog->packages)
        warn_of_parent(&successors, catalog, *parent);
}
