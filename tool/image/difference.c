#include "tool/image/difference.h"
#include "boot/zbi.h"
#include "tool/formats/codec.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"

static void compare(things before, things after, const char *package, changes *found)
{
    struct map old = {0}, new = {0};
    FOR_EACH (thing, before)
        *map_slot(&old, bootpkg_text(thing->name)) = thing;
    FOR_EACH (thing, after) {
        const struct thing *other = map_get(&old, bootpkg_text(thing->name));
        set_add(&new, bootpkg_text(thing->name));
        if (!other || memcmp(&other->hash, &thing->hash, sizeof thing->hash) != 0)
            APPEND(*found, (struct change){thing->name, package, other, thing});
    }
    FOR_EACH (thing, before) {
        if (!map_get(&new, bootpkg_text(thing->name)))
            APPEND(*found, (struct change){thing->name, package, thing, NULL});
    }
}

static size_t measure_package(const struct store *store, const struct bootpkg_package *package)
{
    if (!package->is_packaged)
        return UNKNOWN_SIZE;
    struct map seen = {0};
    size_t size = meta_far_of(store, package).size;
    stored_files blobs = package_blobs(store, package);
    FOR_EACH (blob, blobs) {
        if (!blob->is_missing && set_add(&seen, blob->hash_text))
            size += blob->size;
    }
    return size;
}

static things named_packages(const struct side *side, index_entries entries)
{
    things packages = {0};
    FOR_EACH (entry, entries) {
        const size_t *size = map_get(&side->package_sizes, KEY(entry->hash));
        APPEND(packages, (struct thing){index_label(entry), entry->hash, *size,
                                        map_get(&side->catalog.by_hash, KEY(entry->hash))});
    }
    return packages;
}

static things files_of(struct store *store, const struct catalog_package *package)
{
    stored_files files = all_files(store, &package->package);
    const struct bootpkg_hash *roots = stated_roots(files);
    things named = {0};
    FOR_EACH (file, files)
        APPEND(named, (struct thing){text_of(file->path), *roots++,
                                     .size = file->is_missing ? UNKNOWN_SIZE : file->size});
    return named;
}

/* Returns a hash of all names and contents, which layout and compression do not affect. */
static struct bootpkg_hash read_and_hash_bootfs(struct image *image, struct side *side)
{
    const char *failure;
    index_entries index = image_index(image, &failure);
    if (failure)
        warn("%s: %s", image->path, failure);
    side->catalog = build_catalog(image->store, index);
    FOR_EACH (package, side->catalog.packages)
        *map_count(&side->package_sizes, KEY((*package)->hash)) =
            measure_package(image->store, &(*package)->package);
    side->packages = named_packages(side, side->catalog.index);

    stored_files files = boot_files(image->store);
    const struct bootpkg_hash *roots = actual_roots(files);
    struct buffer all = {0};
    for (size_t i = 0; i < files.count; i++) {
        APPEND(side->files,
               (struct thing){text_of(files.items[i].path), roots[i], .size = files.items[i].size});
        buffer_add(&all, span_of(side->files.items[i].name, files.items[i].path.size + 1));
        buffer_add(&all, KEY(roots[i]));
    }
    return bootpkg_merkle_root(buffer_span(all), hash_backends());
}

static struct bootpkg_hash hash_item(const struct image *image, const struct bootpkg_zbi_item *item)
{
    struct bootpkg_span contents = contents_or_die(image, item);
    struct {
        struct bootpkg_hash root;
        uint32_t extra;
    } summary = {bootpkg_merkle_root(contents, hash_backends()),
                 zbi_is_storage(item->type) ? 0 : load32(item->header, ZBI_EXTRA)};
    release_contents(item, contents);
    return bootpkg_merkle_root(KEY(summary), hash_backends());
}

struct side read_side(struct image *image)
{
    struct side side = {0};
    struct map counts = {0};
    const struct bootpkg_zbi_item *bootfs = bootfs_item(image);
    FOR_EACH (item, image->items) {
        size_t number = ++*map_count(&counts, KEY(item->type));
        const char *type = item_type_name(item->type);
        struct bootpkg_hash hash =
            item == bootfs ? read_and_hash_bootfs(image, &side) : hash_item(image, item);
        /* Only as the first item does a kernel boot. */
        hash.bytes[0] ^= zbi_is_kernel(item->type) && item != image->items.items;
        APPEND(side.items,
               (struct thing){number == 1 ? type : text_from("%s#%zu", type, number), hash,
                              .size =
                                  item->compressed ? item->uncompressed_size : item->payload.size});
        if (item->type == BOOTPKG_ZBI_CMDLINE)
            APPEND(side.cmdlines, item->payload);
    }
    return side;
}

/* A blob that comes or goes with a package is told as that package's change. */
static changes without_package_blobs(changes files, const struct side *before,
                                     const struct side *after)
{
    struct map old = referenced_blobs(&before->catalog), new = referenced_blobs(&after->catalog);
    changes kept = {0};
    FOR_EACH (change, files) {
        struct bootpkg_span root = bootpkg_text(change->name);
        bool is_blob = span_skip(&root, TEXT("blob/"));
        bool was_used = map_get(&old, root), is_used = map_get(&new, root);
        bool comes_or_goes = !change->before || !change->after;
        bool is_packages_change = is_blob && comes_or_goes && was_used != is_used;
        if (!is_packages_change)
            APPEND(kept, *change);
    }
    return kept;
}

struct difference find_difference(const struct side *before, const struct side *after)
{
    struct difference found = {.words = compare_cmdlines(before->cmdlines, after->cmdlines)};
    struct map pairs_met = {0};
    compare(before->items, after->items, NULL, &found.items);
    compare(before->files, after->files, NULL, &found.files);
    found.files = without_package_blobs(found.files, before, after);
    compare(before->packages, after->packages, NULL, &found.packages);
    for (size_t i = 0; i < found.packages.count; i++) {
        struct change change = found.packages.items[i];
        if (!change.before || !change.after)
            continue;
        const struct catalog_package *pair[] = {change.before->package, change.after->package};
        bool are_readable = pair[0]->package.is_packaged && pair[1]->package.is_packaged;
        if (!are_readable || !set_add(&pairs_met, KEY(pair)))
            continue;
        compare(files_of(before->catalog.store, pair[0]), files_of(after->catalog.store, pair[1]),
                change.name, &found.files);
        compare(named_packages(before, pair[0]->subpackages),
                named_packages(after, pair[1]->subpackages), change.name, &found.packages);
    }
    return found;
}
